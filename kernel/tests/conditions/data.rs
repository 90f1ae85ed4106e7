//! The rules for data and scalars.

use strc_kernel::Fault::*;
use strc_kernel::Notation::{Constructors, List, Tuple};
use strc_kernel::{Constructor, Declaration, Operator, Types};

use crate::script::{Script, both_ways, derives, refuses, variable};

#[test]
fn constants() {
    derives("int -5", "|- Int");
    derives("add", "|- Int -o Int -o Int");
    derives("less", "|- Int -o Int -o Bool");
    derives("con 1 List a", "|- a -o List a -o List a");
    derives("con 0 Pair a Int", "|- a -o Int -o Pair a Int");
    refuses("con <1/2> Bool", Dangling("constructor"));
    refuses("con 0 <Bool/Int>", NotData);
    refuses("con 0 <Bool/{Bool}>", NotLinear);
    refuses("con 0 List <a/#0>", IllScoped);
    use Operator::*;
    assert!([Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual].iter().all(|it| it.is_comparison()));
    let arithmetic = [Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight];
    assert!(!arithmetic.iter().any(|it| it.is_comparison()));
}

#[test]
fn only_a_scalar_is_shared() {
    for other in ["a", "Int -o Int", "List Int", "Action", "Option a", "Pair Int (List Int)", "forall a. Int"] {
        refuses(&format!("scalar x <Pair Int (Option Bool)/{other}>"), NotScalar);
    }
    refuses("scalar x <Int/{Int}>", NotLinear);
}

#[test]
fn a_scalar_has_at_most_256_nodes() {
    let scalar = |text: &str| {
        let mut script = Script::new();
        script.declare("Wide", 0, Constructors, &format!("Small | Wide {} | Other Int", "Int ".repeat(126))).unwrap();
        let ty = script.ty(text).unwrap();
        script.types.is_scalar(ty).unwrap()
    };
    assert_eq!(both_ways("Pair (Option Wide) <Wide/(Option Wide)>").map(|text| scalar(&text)), [true, false]);
    let nested = |depth| "Option (".repeat(depth) + "Bool" + &")".repeat(depth);
    assert_eq!([255, 256, 300].map(|depth| scalar(&nested(depth))), [true, false, false]);
    assert!(!scalar("Option #0"));
}

#[test]
fn a_shared_scalar_passes_through_application_and_stratification() {
    let x = variable("x");
    derives("add; scalar x Int; app; scalar x Int; app; st; share x", "x : Int |- {Int}");
    derives("scalar x Int; scalar x Int; st 2", "x : Int |- {Int}");
    refuses("scalar x Int; scalar x <Int/Bool>; st 2", Disagreement(x));
    refuses("scalar x Int; <scalar/ax> x Int; st 2", Disagreement(x));
    refuses("<scalar/ax> x Int; scalar x Int; st 2", Disagreement(x));
    refuses("ax f Int -o Bool -o a; scalar x Int; app; scalar <y/x> Bool; app", Disagreement(x));
    refuses("add; scalar x Int; app; <scalar/ax> x Int; app", NotDisjoint(x));
    refuses("add; <scalar/ax> x Int; app; scalar x Int; app", Disagreement(x));
    refuses("add; scalar x Int; app; scalar x Int; </share x;> app", NotDisjoint(x));
}

#[test]
fn a_scalar_is_bound_only_once_its_sharing_ends() {
    let x = variable("x");
    refuses("scalar x Int; <share x;/> lam x", NotAssumed(x));
    refuses("scalar x Int; <share x;/> m y x", NotAssumed(x));
    refuses("ax o Option Int; scalar x Int; <share x;/> int 0; match 1x _", NotAssumed(x));
    refuses("<scalar/ax> x Int; share x", NotShared(x));
    refuses("scalar <x/y> Int; share x", NotShared(x));
}

#[test]
fn arms_share_one_context() {
    derives("ax l List a; ax d a; ax h a; w t List a; w d a; w e b; match 0 1ht", "d : a; e : b; l : List a |- a");
    derives("scalar c Bool; scalar c Bool; match _", "c : Bool |- Bool");
    refuses("ax c Bool; ax <x/c> Bool; ax x Bool; match 0 1", NotDisjoint(variable("c")));
    refuses("ax c Bool; ax x a; ax y a; w x <a/b>; match 0 1", Disagreement(variable("x")));
    refuses("ax c Bool; ax x Int; <ax/scalar> x Int; match 0 1", Disagreement(variable("x")));
}

#[test]
fn arms_cover_each_constructor_once() {
    refuses("ax c Bool; int 0; <int 1;/> match 0 <1/>", BadCover);
    refuses("ax c Bool; int 0; int 1; </int 2;> match 0 1 </_>", BadCover);
    refuses("ax c Bool; int 0; int 1; match 0 <1/0>", BadCover);
    refuses("ax c Bool; int 0; int 1; match <0 1/1 0>", BadCover);
    refuses("ax c Bool; int 0; int 1; match 0 <1/2>", Dangling("constructor"));
}

#[test]
fn arms_are_typed_by_their_fields_and_agree() {
    refuses("ax c <Bool/Int>; int 0; match _", NotData);
    refuses("ax c Bool; </st;> int 0; match _", NotData);
    refuses("ax c Bool; int 0; <int 1/con 0 Bool>; match 0 1", DifferentArms);
    refuses("ax c Bool; int 0; <int 1/con 0 Bool>; match 0 _", DifferentArms);
    refuses("ax c Bool; int 0; </st;> match _", NotLinear);
    refuses("ax p Pair a b; ax x a; w y b; match 0x<y/>", WrongArity);
    refuses("ax p Pair a b; ax x a; w y b; match 0<xy/yx>", WrongField);
    refuses("ax p Pair a b; ax x a; w y b; </m x x;> match 0xy", WrongField);
    refuses("ax p Pair a a; ax x a; w y a; match 0x<y/x>", NotAssumed(variable("x")));
}

#[test]
fn data_is_part_of_a_subject() {
    refuses("int 1; int <1/2>; st 2", DifferentSubjects);
    refuses("add; <add/less>; st 2", DifferentSubjects);
    refuses("con 0 List a; con <0/1> List b; st 2", DifferentSubjects);
    refuses("con 0 List a; con 0 <List/Option> b; st 2", DifferentSubjects);
    let choice = "ax c Bool; int 0; int 1";
    refuses(&format!("{choice}; match 0 _; {choice}; match <0/1> _; st 2"), DifferentSubjects);
    let first = "ax p Pair a a; ax x a; w y a";
    refuses(&format!("{first}; match 0xy; {first}; match 0<xy/yx>; st 2"), DifferentSubjects);
}

#[test]
fn declarations_that_differ_in_grades_share_a_layout() {
    let mut script = Script::new();
    let fields = ["Int ({a} -o[2] a)", "Int ({a} -o[3] a)", "Bool ({a} -o[2] a)"];
    let ids = fields
        .map(|fields| script.declare("Job", 0, Constructors, &format!("Job {}", fields.replace('a', "Int"))).unwrap());
    assert_eq!(ids.map(|id| script.types.layout(id)), [ids[0], ids[0], ids[2]]);
    assert_ne!(ids[0], ids[1]);
}

#[test]
fn fields_are_instantiated_under_their_own_quantifiers() {
    let mut script = Script::new();
    script.declare("Odd", 2, Constructors, "Odd (forall c. #2 -o c) (List (Self #1 #0))").unwrap();
    let [data, first, second] = ["Odd a b", "forall c. b -o c", "List (Odd b a)"].map(|text| script.ty(text).unwrap());
    assert_eq!(script.types.fields(data, 0), Ok(vec![first, second]));
}

#[test]
fn declarations() {
    let shape = || Malformed("a declaration has the wrong shape".into());
    for (notation, text, fault) in [
        (Constructors, "C Int <Int/{Int}>", NotLinear),
        (Constructors, "C Int <#0/#1>", IllScoped),
        (Constructors, "C <#0/a> Int", IllScoped),
        (Constructors, "C (Self #0) (Self <Int/>)", WrongArity),
        (Constructors, "C (Self #0 </#0> -o Self #0)", WrongArity),
        (Constructors, "<C/>", shape()),
        (Constructors, "<C/C\u{1b}>", Malformed("a name holds a control character".into())),
        (Tuple, "C #0 </| D>", shape()),
        (List, "N </Int> | C #0 (Self #0)", shape()),
        (List, "N | C <#0 (Self #0)/Int (Self Int)>", shape()),
        (List, "N | C #0 (Self <#0/Int>)", shape()),
        (List, "N | C #0 (Self #0) </Int>", shape()),
        (List, "N | C #0 (Self #0) </| D>", shape()),
    ] {
        let faults = both_ways(text).map(|text| Script::new().declare("T", 1, notation, &text).err());
        assert_eq!(faults, [None, Some(fault)], "{text}");
    }
    assert!(matches!(Script::new().declare("T\n", 0, Constructors, "C"), Err(Malformed(_))));
    let constructors = vec![Constructor { name: "C".into(), fields: vec![Script::new().ty("a").unwrap()] }];
    assert_eq!(Types::default().declare(Declaration { constructors, ..Declaration::boolean() }), Err(Dangling("type")));
}
