//! Internal to strc, with no stable API: the theorems about STR, as programs.
