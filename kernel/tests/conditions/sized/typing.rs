//! That a core is well formed.

use strc_kernel::sized::Flaw::*;
use strc_kernel::sized::*;
use strc_kernel::{Fault, Limit};

use super::text::certificate;
use crate::script::both_ways;

const TYPES: &str = "type Ints list Int  type Row array Int  type Texts array Text  type Taken tuple Int Row;
    type Bool boolean False | True;  type Bits list Bool  type Twin array Int  type Three data A | B Int | C;";

#[track_caller]
fn refuses(text: &str, fault: impl Into<Fault>) {
    let outcomes = both_ways(&format!("{TYPES} {text}")).map(|text| check_types(&certificate(&text).core).err());
    assert_eq!(outcomes, [None, Some(fault.into())], "{text}");
}

const SAMPLE: &str = "fn n:Int bits:Bits bytes:Ints : Int {
    t:Text = text a;  m:Int = block { return n };  if m less 0 { fail t } { return m } }";

#[track_caller]
fn refuses_change(change: impl FnOnce(&mut Core), fault: impl Into<Fault>) {
    let mut core = certificate(&format!("{TYPES} {SAMPLE}")).core;
    core.entry.parameters = vec![Presentation::Natural, Presentation::Word, Presentation::Bytes];
    data(&mut core, 6).constructors[0].labels = vec!["item".into(), "rest".into()];
    assert_eq!(check_types(&core), Ok(()));
    change(&mut core);
    assert_eq!(check_types(&core), Err(fault.into()));
}

fn data(core: &mut Core, ty: usize) -> &mut Data {
    let Type::Data(data) = &mut core.types[ty] else { panic!("no data") };
    data
}

fn body(core: &mut Core) -> &mut Block {
    &mut core.functions[0].blocks[0]
}

#[test]
fn a_type_has_the_shape_of_its_notation() {
    for declaration in [
        "data <A/>;",
        "boolean A | B </Int>;",
        "boolean A | B </| C>;",
        "option A | B Int </Int>;",
        "option <A | B Int/B Int | A>;",
    ] {
        refuses(&format!("type T {declaration} fn : Int {{ return 0 }}"), BadShape);
    }
    refuses_change(|core| data(core, 3).constructors[1].fields[1] = TypeId(8), BadShape);
    refuses_change(|core| data(core, 3).constructors.reverse(), BadShape);
    refuses_change(|core| data(core, 7).notation = Notation::Tuple, BadShape);
    refuses_change(|core| data(core, 6).constructors[0].labels.truncate(1), BadShape);
    refuses_change(|core| core.types.swap(1, 2), BadShape);
    refuses_change(|core| core.types.push(Type::Integer), BadShape);
}

#[test]
fn each_index_exists() {
    let (ty, place) = (|| Fault::Dangling("type"), || Fault::Dangling("place"));
    refuses("type T array <T/U> fn : Int { return 0 }", ty());
    refuses("type T data A <T/U>; fn : Int { return 0 }", ty());
    refuses("fn x:<Int/U> : Int { return 0 }", ty());
    refuses("fn t:Text : <Int/U> { fail t }", ty());
    refuses_change(|core| data(core, 3).arguments.push(TypeId(99)), ty());
    refuses_change(|core| core.functions[0].place = PlaceId(1), place());
    refuses_change(|core| body(core).statements[0].place = PlaceId(1), place());
    let elsewhere = Exit::Fail { message: Variable(3), place: PlaceId(1) };
    refuses_change(|core| core.functions[0].blocks[2].exit = elsewhere, place());
    refuses_change(|core| core.entry.function = FunctionId(1), Fault::Dangling("function"));
    refuses("fn : Int { x:Int = call <0/1>; return x }", Fault::Dangling("function"));
    refuses("fn x:Int : Int { return <x/y> }", Fault::Dangling("variable"));
    refuses("fn : Int { <x:Int/x> = add 1 1; return 0 }", Fault::Dangling("variable"));
    refuses_change(|core| core.functions[0].parameters[0] = Variable(9), Fault::Dangling("variable"));
    refuses_change(|core| core.functions[0].blocks.truncate(3), Fault::Dangling("block"));
    refuses_change(|core| core.functions[0].blocks.clear(), Fault::Dangling("block"));
    refuses("fn : Bool { b:Bool = construct <1/2>; return b }", Fault::Dangling("constructor"));
    refuses("fn b:Bool : Int { match b <1/2> { return 0 } else { return 0 } }", Fault::Dangling("constructor"));
}

#[test]
fn no_name_holds_a_control_character() {
    let names: [fn(&mut Core) -> &mut String; 6] = [
        |core| &mut core.places[0].file,
        |core| &mut core.functions[0].name,
        |core| &mut core.functions[0].variables[0].name,
        |core| &mut data(core, 6).name,
        |core| &mut data(core, 6).constructors[0].name,
        |core| &mut data(core, 6).constructors[0].labels[1],
    ];
    for name in names {
        refuses_change(|core| name(core).push('\u{1b}'), Fault::Malformed("a name holds a control character".into()));
    }
}

#[test]
fn the_blocks_are_a_tree() {
    let test = |yes, no| {
        let (left, right) = (Operand::Integer(0), Operand::Integer(0));
        Exit::If { comparison: Comparison::Less, left, right, yes: BlockId(yes), no: BlockId(no) }
    };
    let leaf = || Block { statements: Vec::new(), exit: Exit::Return(Operand::Integer(0)) };
    refuses_change(|core| core.functions[0].blocks.push(leaf()), NotATree);
    let twice = |core: &mut Core| {
        body(core).exit = test(2, 2);
        core.functions[0].blocks.pop();
    };
    refuses_change(twice, NotATree);
    refuses_change(|core| core.functions[0].blocks[3].exit = test(0, 0), NotATree);
    let backwards = |core: &mut Core| {
        core.functions[0].blocks.extend([leaf(), leaf()]);
        (body(core).exit, core.functions[0].blocks[4].exit) = (test(2, 4), test(3, 5));
    };
    refuses_change(backwards, NotATree);
}

#[test]
fn a_variable_is_bound_once_and_used_in_its_scope() {
    for text in [
        "fn x:Int <y:Int/x> z:Int : Int { return x }",
        "fn x:Int : Int { <y:Int/x> = add 1 1; return x }",
        "fn : Int { if 0 less 1 { x:Int = add 1 1; return x } { <x:Int/x> = add 1 1; return x } }",
        "fn x:Int xs:Ints : Int { match xs 1 <y:Int/x> rest:Ints { return x } else { return x } }",
        "fn : Int { x:Int = add 1 <1/x>; return x }",
        "fn : Int { x:Int = block { return <1/x> }; return x }",
        "fn : Int { x:Int = block { y:Int = add 1 1; return y }; return <x/y> }",
        "fn : Int { if 0 less 1 { x:Int = add 1 1; return x } { return <0/x> } }",
        "fn xs:Ints : Int { match xs 1 x:Int rest:Ints { return x } else { return <0/x> } }",
    ] {
        refuses(text, BadScope);
    }
}

#[test]
fn each_operand_and_result_has_its_type() {
    for statement in [
        "x:Ints = construct 1 n <xs/row>",
        "x:Ints = construct 1 n <xs/>",
        "x:<Int/Text> = call 1 row",
        "x:Int = call 1 <row/twin>",
        "x:Int = call 1 row </row>",
        "x:Int = add n <n/f>",
        "x:Int = add n <n/>",
        "x:<Int/Float> = add n n",
        "x:Float = float_add f <f/1>",
        "x:Int = text_size <t/row>",
        "x:Text = text_join <texts/row>",
        "x:Text = text_from_bytes <row/texts>",
        "x:<Row/Ints> = array_empty",
        "x:Row = array_make n <n/t>",
        "x:<Int/Text> = array_get row n",
        "x:<Row/Twin> = array_set row n n",
        "x:Taken = array_pop <row/twin>",
        "x:<Taken/Ints> = array_exchange row n n",
        "x:Int = proved <checked_add/add> n n",
        "x:Int = proved array_get <row/t> n",
        "x:<Float/Int> = float",
        "x:Float = float </n>",
        "x:<Text/Int> = text a",
        "x:Text = text a </n>",
        "x:<Text/Int> = block { return t }",
        "x:Text = block { return t } </n>",
    ] {
        let head = "fn n:Int f:Float t:Text xs:Ints row:Row twin:Twin texts:Texts : Int";
        refuses(&format!("{head} {{ {statement}; return 0 }}  fn row:Row : Int {{ return 0 }}"), WrongType);
    }
    refuses("type P tuple <Int/Text> Row; fn row:Row : Int { x:P = array_pop row; return 0 }", WrongType);
    for exit in [
        "return <n/f>",
        "fail <t/n>",
        "if f less <f/n> { return 0 } { return 0 }",
        "if <n less n/t less t> { return 0 } { return 0 }",
        "if n less n { return 0 } { return <0/t> }",
        "match <xs/n> else { return 0 }",
        "match xs 1 x:<Int/Text> rest:Ints { return 0 } else { return 0 }",
        "match xs 1 x:Int <rest:Ints/> { return 0 } else { return 0 }",
    ] {
        refuses(&format!("fn n:Int f:Float t:Text xs:Ints : Int {{ {exit} }}"), WrongType);
    }
}

#[test]
fn arms_cover_each_constructor_once_and_in_order() {
    for arms in ["<0/2> R <2/0> R else R", "0 R <2/0> R else R", "0 R 2 R <else R/>", "0 R 1 x:Int R 2 R </else R>"] {
        refuses(&format!("fn it:Three : Int {{ match it {} }}", arms.replace('R', "{ return 0 }")), BadCover);
    }
}

#[test]
fn the_entry_is_presented_as_its_types_allow() {
    refuses_change(|core| core.entry.parameters.truncate(2), WrongType);
    refuses_change(|core| core.entry.parameters[1] = Presentation::Natural, WrongType);
    refuses_change(|core| core.entry.parameters[1] = Presentation::Bytes, WrongType);
    refuses_change(|core| core.entry.parameters[2] = Presentation::Word, WrongType);
    refuses_change(|core| core.entry.result = Presentation::Bytes, WrongType);
    refuses(&format!("fn {} </x:Int> : Int {{ return 0 }}", "x:Int ".repeat(256)), Fault::Limit(Limit::ARGUMENTS));
}
