//! Internal to strc, with no stable API: the checker of STR derivations and their bounds.
