//! Internal to strc, with no stable API: the sources of the standard library.
