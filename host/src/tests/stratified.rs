//! The forms of STR programs, and the bound.

use num_bigint::BigUint;
use strc_runtime::{Limits, Outcome, Stop};

use super::*;

fn program(form: Form) -> Identity {
    Table::new().program(form)
}

#[test]
fn lists_are_read_however_they_are_split() {
    let form = program(Form::Sequence(INTEGER));
    let spellings = [
        "3,-1,2",
        "3\r\n-1\r\n\r\n2\r\n",
        "\u{FEFF}3;-1;2;",
        "[ 3, -1, +2 ]\n",
        "3\t−1\u{A0}2",
        "\"3\",\"-1\",\n,,\n0x2",
        "03 -01 2",
        "[3\n,-1\n,2]",
    ];
    spellings.iter().for_each(|text| form.reads(text, "[3, -1, 2]"));
    ["", "[]", " \n"].iter().for_each(|text| form.reads(text, "[]"));
    form.reads("100,200,300\n", "[100, 200, 300]");
    form.reads("1,2,3\n100,200,300\n", "[1, 2, 3, 100, 200, 300]");
    form.reads("001 020 300 004", "[1, 20, 300, 4]");
    form.reads("1, 000", "[1, 0]");
    form.reads("1_000 0b101 -0xff_ff", "[1000, 5, -65535]");
}

#[test]
fn ambiguous_lists_are_refused_with_their_place() {
    let form = program(Form::Sequence(INTEGER));
    for (text, message) in [
        ("price\n1\n2\n", "in:1:1: `price` is not a whole number; if this line is a title"),
        ("7\n1,250\n3\n", "in:2:1: `1,250` could be one number or several: write 1250"),
        ("7;-1\u{202F}250", "in:1:3: `-1\u{202F}250` could be"),
        ("1,000", "`1,000` could be"),
        ("5\n1 234 056\n", "in:2:1: `1 234 056` could be"),
        ("1\n2.5\n", "in:2:1: `2.5` has a decimal point"),
        ("9223372036854775808", "does not fit in 64 bits"),
        ("3 (1)", "in:1:3: a number in parentheses could be negative"),
        ("2E+03", "`2E+03` has an exponent"),
        ("1,,2", "an item is missing"),
        (",1,2", "in:1:1: an item is missing before"),
        ("1,2,3\n,5,6\n", "in:2:1: an item is missing before"),
        ("1,2,,", "in:1:4: an item is missing between"),
        ("1;2;;\n3;4;5", "in:1:4: an item is missing between"),
        ("\"1,000\"", "opens a quote"),
        ("1__0", "`1__0` is not"),
        ("1-2", "`1-2` is not"),
        ("[1, 2", "expected `]`"),
        ("1, 2]", "expected a number"),
    ] {
        form.refuses(text, message);
        form.refuses(&format!("{text}{}", " ".repeat(20)), message);
    }
}

#[test]
fn numbers_of_every_length_are_read_exactly() {
    let edges = (0..19).flat_map(|power| [10i64.pow(power) - 1, 10i64.pow(power), i64::MAX / 10i64.pow(power)]);
    let numbers: Vec<_> = edges.flat_map(|number| [number, -number]).chain([i64::MIN]).collect();
    for separator in [" ", "\n", ",", ", ", ";\n"] {
        let text = numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(separator);
        program(Form::Sequence(INTEGER)).reads(&text, &format!("{numbers:?}"));
    }
}

#[test]
fn words_keep_leading_zeros_only_in_binary() {
    for (text, bits) in [("0", "0b"), ("0b", "0b"), ("6\n", "0b110"), ("0x0A", "0b1010"), ("0b0010", "0b0010")] {
        assert_eq!(program(Form::Word).print(&program(Form::Word).read("in", text).unwrap().0, true), bits);
    }
    program(Form::Word).reads("0b0010", "2");
    program(Form::Word).reads("0b", "0");
    ["0b102", "-1", "0x", "1.5"].iter().for_each(|text| program(Form::Word).refuses(text, text));
    program(Form::Word).refuses("1,000", "`1,000`");
}

#[test]
fn a_long_decimal_word_is_read_exactly() {
    let number = BigUint::from(7u8).pow(12_345);
    assert_eq!(program(Form::Word).read("in", number.to_string()).unwrap().0, Packed::Word(number.to_radix_be(2)));
    program(Form::Word).reads(&number.to_string(), &number.to_string());
}

#[test]
fn scalars_are_written_as_in_a_program() {
    let mut table = Table::new();
    let option = table.option(INTEGER);
    let nested = table.option(option);
    let (both, pair) = (table.tuple(&[nested, INTEGER]), table.tuple(&[INTEGER, INTEGER]));
    let form = table.program(Form::Data(both));
    form.reads("(Some (Some (-3)), 'a')", "(Some (Some (-3)), 97)");
    form.reads("(Some None,0xFFFFFFFFFFFFFFFF)", "(Some None, -1)");
    form.refuses("(Any, 1)", "`Any` is not a constructor of Option, which has None, Some");
    form.refuses("(None, 1", "in the argument a : (Option (Option Int), Int)");
    program(Form::Data(INTEGER)).refuses(&"(".repeat(100_000), "expected a number");
    table.program(Form::Sequence(pair)).reads("(1,200) (3,400)", "[(1, 200), (3, 400)]");
    program(Form::Nat).refuses("-1", "is negative");
    program(Form::Nat).reads("18446744073709551615", "18446744073709551615");
}

#[test]
fn nested_and_deep_results_are_printed() {
    let mut table = Table::new();
    let mut chain = |item| table.data("List", Kind::Chain, &[item], &[("Nil", &[]), ("Cons", &[item, table.itself()])]);
    let row = chain(INTEGER);
    let rows = chain(row);
    let (option, nested) = (table.option(rows), Packed::Data(vec![1, 1, 1, -4, 1, 5, 0, 1, 0, 0]));
    assert_eq!(table.program(Form::Data(option)).print(&nested, false), "Some [[-4, 5], []]");
    let links = table.data("Links", Kind::Constructors, &[], &[("End", &[]), ("Link", &[table.itself()])]);
    let deep = Packed::Data([vec![1; 200_000], vec![0]].concat());
    let expected = format!("Link {}End{}", "(Link ".repeat(199_999), ")".repeat(199_999));
    assert!(table.program(Form::Data(links)).print(&deep, false) == expected);
}

#[test]
fn decimal_digits_are_held_to_the_limits() {
    let admits = |bits, steps| crate::write::admit_decimal(&Packed::Word(vec![1; bits]), steps).is_ok();
    assert!(admits(250_000, Some(250_000)) && admits(1 << 22, None));
    assert!(!admits(1 << 22, Some(1 << 22)) && !admits((1 << 25) + 1, None));
}

#[test]
fn a_logarithm_is_a_number_of_bits() {
    let mut signature = program(Form::Nat).0;
    signature.bound[0].logarithms = vec![1];
    signature.bound[1].logarithms = vec![2];
    assert_eq!(signature.bound_text(), "3·|a|²·log|a| + |a|·log²|a| + 7");
    assert_eq!([0, 7, 8].map(|size| signature.bound_at(&[size])), [7u32, 511, 903].map(BigUint::from));
    assert_eq!(signature.bound_order(), (2, 1));
}

#[test]
fn the_bound_is_exact_and_readable() {
    let signature = program(Form::Nat).0;
    assert_eq!(signature.bound_text(), "3·|a|² + |a| + 7");
    assert_eq!(signature.bound_at(&[10_u64.pow(19)]).to_string(), "300000000000000000010000000000000000007");
    assert_eq!(signature.bound_order(), (2, 0));
}

#[test]
fn a_stop_is_blamed_on_the_limit_that_caused_it() {
    let exit_code = |budget: Option<u8>, steps, needed| {
        let allowance = Allowance { budget: budget.map(BigUint::from), steps, ..Allowance::default() };
        let execute = |_: &[Packed], limits: Limits| match needed <= limits.steps {
            true => Ok(Outcome { result: Packed::Nat(0), steps: needed }),
            false => Err(Stop::Steps),
        };
        run(&program(Form::Nat).0, &[Packed::Nat(2)], &allowance, execute).map_or_else(|it| it.exit_code(), |_| 0)
    };
    assert_eq!(exit_code(Some(21), Some(21), 21), 0);
    assert_eq!(exit_code(Some(20), None, 1), 3);
    assert_eq!(exit_code(None, Some(20), 21), 3);
    assert_eq!(exit_code(None, Some(21), 22), 4);
    assert_eq!(exit_code(None, None, 22), 4);
}
