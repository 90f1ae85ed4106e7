//! Shapes a core so that its proof can be found: small functions are inlined, so that their paths are seen, and large
//! ones are cut up, so that their paths are few. Only what the entry reaches is kept.

mod calls;
mod compact;
mod fuse;
mod halving;
mod inline;
mod outline;
mod peel;

pub use calls::Groups;
pub use fuse::fuse_counted_lists;
pub use halving::unroll_halvings;
pub use inline::inline;
pub use outline::outline;
pub use peel::peel_first_turns;
