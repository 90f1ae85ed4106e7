//! The order of the passes that run while counts are implicit. Callees are finished before their callers.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::calls::{Effects, groups, inline_calls};
use super::flow::Flow;
use super::fuse::Fuser;
use super::layouts::Layouts;
use super::routine::Routine;
use super::tidy::{renumber, tidy};
use super::{Listing, copies, hoist, leaves, recursion, simplify, thread};
use crate::Observer;
use crate::low::{FunctionId, Sweep};

/// The sizes up to which a callee is inlined: anywhere, inside a loop or a recursion, and at its only call.
const TINY: usize = 16;
const SMALL: usize = 80;
const SOLE: usize = 400;

/// Past this size, a routine takes in only tiny callees.
const FULL: usize = 1_000;

/// The most times that threading a routine's jumps lays bare more to thread.
const MOST_ROUNDS: usize = 8;

struct Optimiser<'a> {
    routines: &'a mut Vec<Routine>,
    layouts: &'a Layouts,
    effects: Vec<Effects>,
    /// By routine: the places that call it, and its size if it is finished and not recursive.
    callers: Vec<usize>,
    sizes: Vec<Option<usize>>,
}

pub fn optimise(routines: &mut Vec<Routine>, root: FunctionId, layouts: &Layouts, observe: Observer) -> Vec<Sweep> {
    let effects = prepare(routines, root, layouts);
    observe("fuse", &Listing(routines));
    let groups = groups(routines, root);
    let callers = callers(routines, &groups);
    let mut optimiser = Optimiser { sizes: vec![None; routines.len()], routines, layouts, effects, callers };
    groups.iter().filter(|group| group[0] != root).for_each(|group| optimiser.finish(group));
    let reached: Vec<_> = self::groups(routines, root).concat();
    let mut all = take(routines);
    routines.resize(all.len(), Routine::default());
    reached.iter().for_each(|id| routines[id.0] = take(&mut all[id.0]));
    observe("loops", &Listing(routines));
    for id in &reached {
        copies::follow_cells(&mut routines[id.0]);
        hoist::hoist(&mut routines[id.0], layouts);
        simplify::simplify(&mut routines[id.0], layouts);
    }
    observe("hoist", &Listing(routines));
    let mut sweeps = Vec::new();
    for id in &reached {
        copies::unroll(&mut routines[id.0], layouts, &mut sweeps);
        simplify::simplify(&mut routines[id.0], layouts);
    }
    observe("unroll", &Listing(routines));
    sweeps
}

fn callers(routines: &[Routine], groups: &[Vec<FunctionId>]) -> Vec<usize> {
    let mut callers = vec![0; routines.len()];
    groups.iter().flatten().flat_map(|id| routines[id.0].callees()).for_each(|callee| callers[callee.0] += 1);
    callers
}

/// The passes that want recursion as it was written. Returns the effects of each routine.
fn prepare(routines: &mut Vec<Routine>, root: FunctionId, layouts: &Layouts) -> Vec<Effects> {
    let (groups, count, mut made) = (groups(routines, root), routines.len(), FxHashMap::default());
    let (callers, mut effects) = (callers(routines, &groups), vec![Effects::default(); count]);
    let (mut sizes, mut is_fusible) = (vec![None; count], vec![false; count]);
    for group in groups.iter().filter(|group| group[0] != root) {
        for id in group {
            let mut routine = take(&mut routines[id.0]);
            let mut size = routine.size();
            inline_calls(&mut routine, |_, callee| {
                let added = sizes.get(callee.0).copied().flatten()?;
                (added
                    <= if size + added > FULL {
                        TINY
                    } else if callers[callee.0] == 1 {
                        SMALL
                    } else {
                        2 * TINY
                    })
                .then_some(())?;
                size += added;
                Some(&routines[callee.0])
            });
            tidy(&mut routine);
            clean(&mut routine, layouts);
            thread::copy_endings(&mut routine, 4);
            routines[id.0] = routine;
            Fuser { routines, layouts, effects: &mut effects, is_fusible: &mut is_fusible, made: &mut made }
                .fuse_calls(*id);
        }
        let all = Effects::of_group(routines, group, &effects);
        group.iter().for_each(|id| effects[id.0] = all);
        if let [id] = group[..] {
            is_fusible[id.0] = routines[id.0].callees().any(|callee| callee == id);
            sizes[id.0] = (!is_fusible[id.0]).then(|| routines[id.0].size());
        }
    }
    effects
}

pub fn clean(routine: &mut Routine, layouts: &Layouts) {
    simplify::simplify(routine, layouts);
    for _ in 0..MOST_ROUNDS {
        if !thread::thread_jumps(routine) {
            break;
        }
        simplify::simplify(routine, layouts);
    }
    renumber(routine);
}

impl Optimiser<'_> {
    fn finish(&mut self, group: &[FunctionId]) {
        let is_recursive = group.len() > 1 || self.calls(group[0], group[0]);
        let written = Some(&self.routines[group[0].0]).filter(|it| leaves::branches(group[0], it)).cloned();
        // A loop is made first, while the calls that stand in its way are still easy to see.
        for id in group {
            self.make_loop(*id, group);
            let routine = take(&mut self.routines[id.0]);
            self.routines[id.0] = self.inline_finished(routine, is_recursive);
            self.make_loop(*id, group);
        }
        let mut members = group.to_vec();
        if group.len() > 1 {
            self.untangle(&mut members);
        } else if let Some(written) = written {
            let (written, routine) = (self.inline_finished(written, true), &mut self.routines[group[0].0]);
            if leaves::inline_leaves(group[0], routine, written) {
                tidy(routine);
                clean(routine, self.layouts);
            }
        }
        if let [only] = members[..]
            && !self.calls(only, only)
        {
            group.iter().for_each(|id| self.sizes[id.0] = Some(self.routines[id.0].size()));
        }
    }

    fn calls(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.routines[caller.0].callees().any(|it| it == callee)
    }

    fn make_loop(&mut self, id: FunctionId, group: &[FunctionId]) {
        if recursion::make_loop(id, &mut self.routines[id.0], group, &self.effects, self.layouts) {
            clean(&mut self.routines[id.0], self.layouts);
        }
    }

    fn inline_finished(&mut self, mut routine: Routine, is_recursive: bool) -> Routine {
        let (flow, mut size) = (Flow::new(&routine.blocks), routine.size());
        let (routines, callers) = (&*self.routines, &mut self.callers);
        let has_changed = inline_calls(&mut routine, |block, callee| {
            let (added, is_hot) = (self.sizes[callee.0]?, is_recursive || flow.head[block].is_some());
            // Code that runs once gains nothing from a loop's body, and would compete with it for registers.
            let most = match (is_hot, callers[callee.0]) {
                (false, _) if routines[callee.0].has_loop() => TINY,
                (_, 1) => SOLE,
                (true, _) => SMALL,
                (false, _) => TINY,
            };
            (added <= if size + added > FULL { TINY } else { most }).then_some(())?;
            size += added;
            if callers[callee.0] > 1 {
                routines[callee.0].callees().for_each(|inner| callers[inner.0] += 1);
            }
            Some(&routines[callee.0])
        });
        if has_changed {
            tidy(&mut routine);
            clean(&mut routine, self.layouts);
        }
        routine
    }

    /// Inlines the members of a mutual recursion into each other, so that their calls become those of one routine.
    fn untangle(&mut self, members: &mut Vec<FunctionId>) {
        const LARGEST_GROUP: usize = 32;
        let group = members.clone();
        while (2..=LARGEST_GROUP).contains(&members.len()) {
            let cost = |id: &FunctionId| {
                let calls = members.iter().flat_map(|it| self.routines[it.0].callees()).filter(|it| it == id).count();
                let is_entry = self.callers[id.0] > calls;
                (
                    self.routines[id.0].size() * (calls + usize::from(is_entry)).saturating_sub(1),
                    self.routines[id.0].size(),
                )
            };
            let candidates = members.iter().filter(|id| !self.calls(**id, **id)).map(|id| (cost(id), id.0));
            let Some((_, chosen)) =
                candidates.filter(|((growth, size), _)| *growth <= 2 * SMALL && *size <= SOLE).min()
            else {
                return;
            };
            members.retain(|id| id.0 != chosen);
            let body = self.routines[chosen].clone();
            for id in members.iter() {
                if inline_calls(&mut self.routines[id.0], |_, callee| (callee.0 == chosen).then_some(&body)) {
                    tidy(&mut self.routines[id.0]);
                    clean(&mut self.routines[id.0], self.layouts);
                    self.make_loop(*id, &group);
                }
            }
        }
    }
}
