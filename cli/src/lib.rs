//! A compiler for programs whose types prove that they run in polynomial time.
