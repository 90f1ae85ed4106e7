#![allow(unsafe_code)]

use crate::cell::{Cell, Header, duplicate};
use crate::exchange::{Limits, Packed, Stop};
use crate::{Machine, Output, Service, Shape, Tables, integer};

const CONS: Header = Header::new(1, Header::DATA);

fn tables(stress: bool) -> Tables {
    let shapes = vec![Shape::cell(0, vec![false]), Shape::cell(1, vec![true; 2])];
    Tables {
        shapes,
        scalars: Vec::new(),
        inputs: Vec::new(),
        output: Output::Data,
        constants: 0,
        lookups: Vec::new(),
        stress,
        sized: None,
    }
}

fn machine(tables: &Tables, memory: usize) -> Machine<'_> {
    Machine::new(tables, &[], Limits { steps: 0, nodes: u64::MAX, memory, interrupt: crate::Interrupt::NEVER }).unwrap()
}

fn list(machine: &mut Machine, items: impl DoubleEndedIterator<Item = i64>) -> Result<u64, Stop> {
    items.rev().try_fold(1, |rest, item| {
        let item = machine.box_integer(item)?;
        // SAFETY: the cell has the shape of `CONS`, and all of its words are set.
        unsafe {
            let cell = machine.allocate(3)?;
            (0..).zip([CONS.fresh(), item, rest]).for_each(|(word, value)| cell.set(word, value));
            Ok(cell.0)
        }
    })
}

#[test]
fn an_integer_is_immediate_if_it_fits_63_bits() {
    let tables = tables(false);
    let mut machine = machine(&tables, 1 << 20);
    for (number, is_cell) in [((1 << 62) - 1, false), (1 << 62, true), (-(1 << 62), false), (-(1 << 62) - 1, true)] {
        let value = machine.box_integer(number).unwrap();
        // SAFETY: the value is a live integer.
        assert_eq!((unsafe { integer(value) }, Cell::of(value).is_some()), (number, is_cell));
    }
}

#[test]
fn freed_cells_are_used_again() {
    let tables = tables(false);
    let mut machine = machine(&tables, 5 << 20);
    for _ in 0..5 {
        let list = list(&mut machine, (0..100_000).map(|item| i64::MAX - item)).unwrap();
        // SAFETY: the list is ours.
        unsafe { machine.release(list) };
    }
    assert_eq!(list(&mut machine, 0..200_000), Err(Stop::Memory));
}

#[test]
fn a_copy_outlives_the_cell_that_it_shares_its_fields_with() {
    let tables = tables(true);
    let mut machine = machine(&tables, 1 << 20);
    let list = list(&mut machine, [i64::MAX, 2].into_iter()).unwrap();
    // SAFETY: each reference that is given up was made here.
    let outcome = unsafe {
        duplicate(list).unwrap();
        let copy = machine.unshare(Cell(list)).unwrap();
        machine.release(list);
        machine.finish(copy.0, 0)
    };
    assert_eq!(outcome.unwrap().result, Packed::Data(vec![1, i64::MAX, 1, 2, 0]));
}

fn cells(list: u64) -> Vec<Cell> {
    // SAFETY: the tests pass only live lists.
    std::iter::successors(Cell::of(list), |cell| Cell::of(unsafe { cell.get(2) })).collect()
}

#[test]
fn a_scattered_list_is_put_in_order_up_to_its_shared_part() {
    let tables = tables(false);
    let mut machine = machine(&tables, 1 << 20);
    let ordered = cells(list(&mut machine, 0..1_000).unwrap());
    let scattered: Vec<_> = (0..1_000).map(|index| ordered[index * 617 % 1_000]).collect();
    // SAFETY: the cells are ours, and are linked into one list again before it is used.
    let (after, items) = unsafe {
        scattered.windows(2).for_each(|pair| pair[0].set(2, pair[1].0));
        scattered[999].set(2, 1);
        duplicate(scattered[900].0).unwrap();
        machine.serve(Service::Walked, [scattered[0].0, 1_000, 0]).unwrap();
        let after = cells(scattered[0].0);
        let items: Vec<_> = after.iter().map(|cell| integer(cell.get(1))).collect();
        (after, items)
    };
    assert!(items.into_iter().eq((0..1_000).map(|index| index * 617 % 1_000)));
    assert!(after[1..900].is_sorted());
    assert_eq!(after[900..], scattered[900..]);
}

#[test]
#[should_panic(expected = "cells were leaked")]
fn stress_finds_a_leak() {
    let tables = tables(true);
    let mut machine = machine(&tables, 1 << 20);
    list(&mut machine, 0..1).unwrap();
    // SAFETY: an immediate value is data.
    let _ = unsafe { machine.finish(1, 0) };
}

#[test]
#[should_panic(expected = "a cell was freed twice")]
fn stress_finds_a_second_free() {
    let tables = tables(true);
    let mut machine = machine(&tables, 1 << 20);
    let cell = Cell(list(&mut machine, 0..1).unwrap());
    // SAFETY: under stress, a cell is looked up before it is touched.
    (0..2).for_each(|_| unsafe { machine.free(cell, 3) });
}
