//! Arguments and results, through the signature that gives them their forms.

use num_bigint::BigUint;
use strc_runtime::{Limits, Outcome, Packed, Stop};

use super::*;

fn list(item: Shape) -> Shape {
    Shape::Data(0, vec![item])
}

fn pair(first: Shape, second: Shape) -> Shape {
    Shape::Data(1, vec![first, second])
}

fn option(item: Shape) -> Shape {
    Shape::Data(2, vec![item])
}

/// `data Chain = End | Link Chain`.
const CHAIN: Shape = Shape::Data(3, Vec::new());
const INTEGER: Shape = Shape::Integer;

/// A program from `form` to `form`, with the bound `3·|a|² + |a| + 7`.
fn signature(form: Form) -> Signature {
    let declare = |name: &str, notation, constructors: Vec<(&str, Vec<Shape>)>| Declaration {
        name: name.into(),
        notation,
        constructors: constructors
            .into_iter()
            .map(|(name, fields)| Constructor { name: name.into(), fields })
            .collect(),
    };
    let (a, b) = (Shape::Parameter(0), Shape::Parameter(1));
    Signature {
        parameters: vec![Parameter { name: "a".into(), form: form.clone() }],
        result: form,
        declarations: vec![
            declare("List", Notation::List, vec![("Nil", vec![]), ("Cons", vec![a.clone(), list(a.clone())])]),
            declare("Pair", Notation::Tuple, vec![("Pair", vec![a.clone(), b])]),
            declare("Option", Notation::Constructors, vec![("None", vec![]), ("Some", vec![a])]),
            declare("Chain", Notation::Constructors, vec![("End", vec![]), ("Link", vec![CHAIN])]),
        ],
        bound: [(3u8, vec![2]), (1, vec![1]), (7, vec![])]
            .map(|(coefficient, exponents)| Monomial { coefficient: coefficient.into(), exponents })
            .into(),
    }
}

fn read(form: &Form, text: &str) -> Result<Packed, String> {
    let signature = signature(form.clone());
    parse_argument(&signature, &signature.parameters[0], text.into(), Some("in")).map_err(|failure| failure.to_string())
}

fn print(form: &Form, result: &Packed, bits: bool) -> String {
    let mut text = Vec::new();
    print_result(&signature(form.clone()), result, bits, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[track_caller]
fn assert_reads(form: &Form, text: &str, printed: &str) {
    assert_eq!(read(form, text).map(|packed| print(form, &packed, false)).as_deref(), Ok(printed), "{text:?}");
}

#[track_caller]
fn assert_refuses(form: &Form, text: &str, message: &str) {
    let refusal = read(form, text).expect_err(text);
    assert!(refusal.contains(message), "{text:?} gave {refusal}");
}

#[test]
fn lists_are_read_however_they_are_split() {
    let form = Form::Sequence(INTEGER);
    let spellings = [
        "3,-1,2",
        "3\r\n-1\r\n\r\n2\r\n",
        "\u{FEFF}3;-1;2;",
        "[ 3, -1, +2 ]\n",
        "3\t−1\u{A0}2",
        "\"3\",\"-1\",,\n,,\n0x2",
        "03 -01 2",
    ];
    spellings.iter().for_each(|text| assert_reads(&form, text, "[3, -1, 2]"));
    ["", "[]", " \n"].iter().for_each(|text| assert_reads(&form, text, "[]"));
    assert_reads(&form, "100,200,300\n", "[100, 200, 300]");
    assert_reads(&form, "1,2,3\n100,200,300\n", "[1, 2, 3, 100, 200, 300]");
    assert_reads(&form, "001 020 300 004", "[1, 20, 300, 4]");
    assert_reads(&form, "1, 000", "[1, 0]");
    assert_reads(&form, "1_000 0b101 -0xff_ff", "[1000, 5, -65535]");
}

#[test]
fn ambiguous_lists_are_refused_with_their_place() {
    let form = Form::Sequence(INTEGER);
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
        ("\"1,000\"", "opens a quote"),
        ("1__0", "`1__0` is not"),
        ("1-2", "`1-2` is not"),
        ("[1, 2", "expected `]`"),
        ("1, 2]", "expected a number"),
    ] {
        assert_refuses(&form, text, message);
        assert_refuses(&form, &format!("{text}{}", " ".repeat(20)), message);
    }
}

#[test]
fn numbers_of_every_length_are_read_exactly() {
    let edges = (0..19).flat_map(|power| [10i64.pow(power) - 1, 10i64.pow(power), i64::MAX / 10i64.pow(power)]);
    let numbers: Vec<_> = edges.flat_map(|number| [number, -number]).chain([i64::MIN]).collect();
    for separator in [" ", "\n", ",", ", ", ";\n"] {
        let text = numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(separator);
        assert_reads(&Form::Sequence(INTEGER), &text, &format!("{numbers:?}"));
    }
}

#[test]
fn words_keep_leading_zeros_only_in_binary() {
    for (text, bits) in [("0", "0b"), ("0b", "0b"), ("6\n", "0b110"), ("0x0A", "0b1010"), ("0b0010", "0b0010")] {
        assert_eq!(print(&Form::Word, &read(&Form::Word, text).unwrap(), true), bits);
    }
    assert_reads(&Form::Word, "0b0010", "2");
    assert_reads(&Form::Word, "0b", "0");
    ["0b102", "-1", "0x", "1.5"].iter().for_each(|text| assert_refuses(&Form::Word, text, text));
    assert_refuses(&Form::Word, "1,000", "`1,000`");
}

#[test]
fn a_long_decimal_word_is_read_exactly() {
    let number = BigUint::from(7u8).pow(12_345);
    assert_eq!(read(&Form::Word, &number.to_string()), Ok(Packed::Word(number.to_radix_be(2))));
    assert_reads(&Form::Word, &number.to_string(), &number.to_string());
}

#[test]
fn scalars_are_written_as_in_a_program() {
    let form = Form::Data(pair(option(option(INTEGER)), INTEGER));
    assert_reads(&form, "(Some (Some (-3)), 'a')", "(Some (Some (-3)), 97)");
    assert_reads(&form, "(Some None,0xFFFFFFFFFFFFFFFF)", "(Some None, -1)");
    assert_refuses(&form, "(Any, 1)", "`Any` is not a constructor of Option, which has None, Some");
    assert_refuses(&form, "(None, 1", "in the argument a : (Option (Option Int), Int)");
    assert_refuses(&Form::Data(INTEGER), &"(".repeat(100_000), "may nest only");
    assert_reads(&Form::Sequence(pair(INTEGER, INTEGER)), "(1,200) (3,400)", "[(1, 200), (3, 400)]");
    assert_refuses(&Form::Nat, "-1", "is negative");
    assert_reads(&Form::Nat, "18446744073709551615", "18446744073709551615");
}

#[test]
fn nested_and_deep_results_are_printed() {
    let nested = Packed::Data(vec![1, 1, 1, -4, 1, 5, 0, 1, 0, 0]);
    assert_eq!(print(&Form::Data(option(list(list(INTEGER)))), &nested, false), "Some [[-4, 5], []]");
    let deep = Packed::Data([vec![1; 200_000], vec![0]].concat());
    let expected = format!("Link {}End{}", "(Link ".repeat(199_999), ")".repeat(199_999));
    assert!(print(&Form::Data(CHAIN), &deep, false) == expected);
}

#[test]
fn the_bound_is_exact_and_readable() {
    let signature = signature(Form::Nat);
    assert_eq!(signature.bound_text(), "3·|a|² + |a| + 7");
    assert_eq!(signature.bound_at(&[10_u64.pow(19)]).to_string(), "300000000000000000010000000000000000007");
    assert_eq!(signature.bound_degree(), 2);
}

#[test]
fn a_stop_is_blamed_on_the_limit_that_caused_it() {
    let exit_code = |budget: Option<u8>, steps, needed| {
        let allowance = Allowance { budget: budget.map(BigUint::from), steps, memory: None };
        let execute = |_: &[Packed], limits: Limits| match needed <= limits.steps {
            true => Ok(Outcome { result: Packed::Nat(0), steps: needed }),
            false => Err(Stop::Steps),
        };
        run(&signature(Form::Nat), &[Packed::Nat(2)], &allowance, execute).map_or_else(|it| it.exit_code(), |_| 0)
    };
    assert_eq!(exit_code(Some(21), Some(21), 21), 0);
    assert_eq!(exit_code(Some(20), None, 1), 3);
    assert_eq!(exit_code(None, Some(20), 21), 3);
    assert_eq!(exit_code(None, Some(21), 22), 4);
    assert_eq!(exit_code(None, None, 22), 4);
}
