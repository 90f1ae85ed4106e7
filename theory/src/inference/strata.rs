//! Nests the uses of each variable into a tree, which is the shape of its type.
//!
//! An occurrence inside an argument is typed once in each premise for that argument, and each (st) on the way puts a
//! set around its types. So its tree is a copy of the trees of the arguments between it and its binder, one inside
//! another. A variable with several occurrences has one more set on top, for the (m) that merges them. The argument
//! that the variable is bound to must then get the same tree of (st)s.
//!
//! An argument in a variable's scope is pushed after the variable's own, so the slots are taken last first.

use super::run::{Content, Run};
use super::{Fuel, NONE, Untyped};

#[derive(Clone, Copy)]
pub struct Stratum {
    parent: u32,
    first_member: u32,
    next_member: u32,
    pub leaf: Option<Leaf>,
}

/// A linear component.
#[derive(Clone, Copy)]
pub struct Leaf {
    /// Its type is that of this stack.
    pub stack: u32,
    /// The spine that gives the argument this type, if there is an argument.
    pub premise: u32,
}

pub struct Strata {
    pub nodes: Vec<Stratum>,
    /// The tree of each slot. An unknown that is never used has none.
    pub roots: Vec<u32>,
}

impl Strata {
    /// The members of a set, last first.
    pub fn members(&self, set: u32) -> impl Iterator<Item = u32> {
        let present = |member: u32| (member != NONE).then_some(member);
        let first = present(self.nodes[set as usize].first_member);
        std::iter::successors(first, move |member| present(self.nodes[*member as usize].next_member))
    }

    fn add(&mut self, leaf: Option<Leaf>) -> u32 {
        self.nodes.push(Stratum { parent: NONE, first_member: NONE, next_member: NONE, leaf });
        self.nodes.len() as u32 - 1
    }

    fn attach(&mut self, member: u32, set: u32) {
        let next_member = std::mem::replace(&mut self.nodes[set as usize].first_member, member);
        let member = &mut self.nodes[member as usize];
        (member.parent, member.next_member) = (set, next_member);
    }
}

pub fn nest(run: &Run, fuel: &mut Fuel) -> Result<Strata, Untyped> {
    let count = run.spines.len() as u32;
    let strata = Strata { nodes: Vec::new(), roots: vec![NONE; run.slots.len()] };
    let (leaves, shortcuts) = (vec![NONE; count as usize], (0..count).collect());
    let mut nester = Nester { run, strata, leaves, shortcuts, copies: Vec::new(), round: 0 };
    for &premise in &run.unused {
        let spine = run.spines[premise as usize];
        let leaf = nester.strata.add(Some(Leaf { stack: spine.stack, premise }));
        nester.plant(spine.entered, leaf);
    }
    let head = |spine: &u32| run.spines[*spine as usize].head;
    let mut uses: Vec<_> = (0..count).collect();
    uses.sort_by_key(|spine| (head(spine).slot, head(spine).occurrence));
    for uses in uses.chunk_by(|a, b| head(a).slot == head(b).slot).rev() {
        let merged = head(&uses[0]).occurrence != head(&uses[uses.len() - 1]).occurrence;
        let mut root = if merged { nester.strata.add(None) } else { NONE };
        for uses in uses.chunk_by(|a, b| head(a).occurrence == head(b).occurrence) {
            let tree = nester.occurrence(uses, fuel)?;
            if merged { nester.strata.attach(tree, root) } else { root = tree }
        }
        nester.plant(head(&uses[0]).slot, root);
    }
    Ok(nester.strata)
}

struct Nester<'a> {
    run: &'a Run,
    strata: Strata,
    /// The leaf of which each spine is the premise.
    leaves: Vec<u32>,
    /// From each spine, one further out with no (st) between.
    shortcuts: Vec<u32>,
    /// The round in which each set was last copied, and the copy.
    copies: Vec<(u32, u32)>,
    round: u32,
}

impl Nester<'_> {
    fn plant(&mut self, slot: u32, root: u32) {
        self.strata.roots[slot as usize] = root;
        if let Some(leaf) = self.strata.nodes[root as usize].leaf
            && let Content::Argument { pusher, .. } = self.run.slots[slot as usize].content
        {
            self.shortcuts[leaf.premise as usize] = pusher;
        }
    }

    /// The tree of one occurrence, from the spines that end at it.
    fn occurrence(&mut self, uses: &[u32], fuel: &mut Fuel) -> Result<u32, Untyped> {
        self.round += 1;
        self.copies.resize(self.strata.nodes.len(), (0, NONE));
        let mut root = NONE;
        for &spine in uses {
            let head = self.run.spines[spine as usize].head;
            let slot = self.run.slots[head.slot as usize];
            let premise = if slot.content == Content::Unknown { NONE } else { spine + 1 };
            let leaf = self.strata.add(Some(Leaf { stack: head.stack, premise }));
            if premise != NONE {
                self.leaves[premise as usize] = leaf;
            }
            root = self.climb(leaf, spine, slot.bound_at, fuel)?.unwrap_or(root);
        }
        Ok(root)
    }

    /// Puts `tree` in a copy of each set between `spine` and the binder. Returns the outermost, unless it meets a
    /// copy that an earlier use has made.
    fn climb(&mut self, mut tree: u32, mut spine: u32, bound_at: u32, fuel: &mut Fuel) -> Result<Option<u32>, Untyped> {
        loop {
            spine = self.outermost_in_stratum(spine);
            let entered = self.run.spines[spine as usize].entered;
            let within = self.run.slots.get(entered as usize).filter(|_| entered >= bound_at);
            let Some(Content::Argument { pusher, .. }) = within.map(|slot| slot.content) else { return Ok(Some(tree)) };
            let mut set = self.strata.nodes[self.leaves[spine as usize] as usize].parent;
            while set != NONE {
                let (round, copy) = self.copies[set as usize];
                if round == self.round {
                    self.strata.attach(tree, copy);
                    return Ok(None);
                }
                fuel.burn(1)?;
                let copy = self.strata.add(None);
                self.strata.attach(tree, copy);
                self.copies[set as usize] = (self.round, copy);
                (tree, set) = (copy, self.strata.nodes[set as usize].parent);
            }
            spine = pusher;
        }
    }

    fn outermost_in_stratum(&mut self, mut spine: u32) -> u32 {
        while self.shortcuts[spine as usize] != spine {
            let further = self.shortcuts[self.shortcuts[spine as usize] as usize];
            self.shortcuts[spine as usize] = further;
            spine = further;
        }
        spine
    }
}
