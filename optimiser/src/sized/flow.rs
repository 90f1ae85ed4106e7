//! The predecessors, dominators and loops of a routine's blocks.

use crate::Few;
use crate::low::Block;
use crate::low::graph::predecessors;

pub struct Flow {
    pub predecessors: Vec<Few<usize>>,
    /// By block, the nearest other that every path to it passes. The entry has itself.
    pub dominator: Vec<usize>,
    /// Each block's place in a preorder of the dominators' tree, and how many it dominates.
    spans: Vec<(usize, usize)>,
    /// By block, the head of the innermost loop that it is in.
    pub head: Vec<Option<usize>>,
    /// By head, that of the loop around its own.
    outer: Vec<Option<usize>>,
}

impl Flow {
    pub fn new(blocks: &[Block]) -> Self {
        let (count, predecessors) = (blocks.len(), predecessors(blocks));
        let mut dominator = vec![0; count];
        // In a reducible graph, the edges that go back change no dominator.
        for index in 1..count {
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    if a > b { a = dominator[a] } else { b = dominator[b] }
                }
                a
            };
            dominator[index] = predecessors[index].iter().copied().filter(|it| *it < index).reduce(meet).unwrap_or(0);
        }
        let (mut spans, mut next) = (vec![(0, 1); count], vec![1; count]);
        (1..count).rev().for_each(|index| spans[dominator[index]].1 += spans[index].1);
        for index in 1..count {
            spans[index].0 = next[dominator[index]];
            next[dominator[index]] += spans[index].1;
            next[index] = spans[index].0 + 1;
        }
        let mut flow = Self { predecessors, dominator, spans, head: vec![None; count], outer: vec![None; count] };
        (0..count).rev().for_each(|index| flow.find_loop(index));
        flow
    }

    /// The loops inside this one have been found.
    fn find_loop(&mut self, head: usize) {
        let mut pending: Vec<_> = self.predecessors[head].iter().copied().filter(|it| *it >= head).collect();
        if !pending.is_empty() {
            self.head[head] = Some(head);
        }
        while let Some(block) = pending.pop() {
            match self.loops_around(block).last() {
                Some(outermost) if outermost == head => {}
                Some(inner) => {
                    self.outer[inner] = Some(head);
                    pending.extend(self.predecessors[inner].iter().filter(|it| **it < inner));
                }
                None => {
                    self.head[block] = Some(head);
                    pending.extend(&self.predecessors[block]);
                }
            }
        }
    }

    pub fn dominates(&self, above: usize, below: usize) -> bool {
        let (start, count) = self.spans[above];
        (start..start + count).contains(&self.spans[below].0)
    }

    pub fn is_head(&self, block: usize) -> bool {
        self.head[block] == Some(block)
    }

    /// Their heads, the innermost first.
    pub fn loops_around(&self, block: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.head[block], |head| self.outer[*head])
    }

    pub fn is_inside(&self, block: usize, head: usize) -> bool {
        self.loops_around(block).any(|it| it == head)
    }

    pub fn depth(&self, block: usize) -> usize {
        self.loops_around(block).count()
    }
}
