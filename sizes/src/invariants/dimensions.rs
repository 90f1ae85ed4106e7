//! What each norm of a function counts, and which of them are sought as one sum.
//!
//! A syntax tree has a norm for each of its constructors. Its bound seldom tells them apart, and the polyhedra that do
//! are far more complex. So at first the counts of a family of three or more are one dimension.

use strc_kernel::sized::{Core, Kind, Measure, Norm, Norms, TypeId};

/// Which norms are dimensions. Each has more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Coarse,
    /// The counts of constructors that are not recursive, too.
    Choices,
    /// Each norm apart.
    Fine,
}

/// Where a norm leads.
pub struct Trace {
    pub norm: Norm,
    /// How many containers it is a total over.
    pub depth: i32,
    /// The type and the constructor that it counts in the end.
    pub counted: (TypeId, usize),
    /// Two norms of one value have the same if they differ only within a wide family.
    pub outline: Vec<Option<(TypeId, usize, usize)>>,
}

pub fn trace(core: &Core, norms: &Norms, mut ty: TypeId, mut index: usize) -> Trace {
    let (norm, mut depth, mut outline) = (norms.of(ty).norms[index].clone(), 0, Vec::new());
    let first_count = |ty: TypeId| {
        let counts = norms.of(ty).norms.iter().filter(|it| it.kind == Kind::Count);
        let mut counts = counts.filter_map(|it| {
            if let Measure::Count { owner, constructor } = it.measure { Some((owner, constructor)) } else { None }
        });
        counts.next().filter(|_| counts.count() >= 2)
    };
    while let Measure::Field { owner, constructor, field, norm: inner } = norms.of(ty).norms[index].measure {
        depth += i32::from(norms.of(ty).is_container);
        outline.push(first_count(ty).is_none().then_some((owner, constructor, field)));
        (ty, index) = (core.shapes(owner)[constructor][field], inner);
    }
    let counted = match norms.of(ty).norms[index].measure {
        Measure::Count { owner, constructor } => first_count(ty).unwrap_or((owner, constructor)),
        _ => (ty, core.spine(ty).unwrap_or(0)),
    };
    outline.push(Some((counted.0, counted.1, usize::from(norms.of(ty).norms[index].measure == Measure::Spine))));
    Trace { norm, depth, counted, outline }
}

/// The sets of two or more norms of a type that are sought as one.
pub fn classes(core: &Core, norms: &Norms, ty: TypeId) -> Vec<Vec<usize>> {
    let mut classes = indexmap::IndexMap::<_, Vec<usize>>::new();
    for (index, _) in norms.of(ty).norms.iter().enumerate().filter(|(_, norm)| norm.kind == Kind::Count) {
        classes.entry(trace(core, norms, ty, index).outline).or_default().push(index);
    }
    classes.into_values().filter(|class| class.len() > 1).collect()
}
