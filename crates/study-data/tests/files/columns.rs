use study_data::{Error, Table, Values};

use crate::{assert_says, table};

#[test]
fn names_match_by_the_strictest_comparison_that_finds_one() {
    let table = table("t,T, Vaza\u{303}o  me\u{301}dia ,Peso (kg),d,d\n1,2,3,4,5,6\n", "").unwrap();
    let names = ["t", "T", "Vazão média", "VAZÃO MÉDIA ", "vazao_media", "Peso..kg."];
    assert_eq!(names.map(|name| table.find(name).unwrap()), [0, 1, 2, 2, 2, 3]);
    assert_eq!((table.position("T"), table.position("peso_kg")), (Some(1), None));
    assert!(matches!(table.find("d"), Err(Error::AmbiguousColumn { columns, .. }) if columns == [5, 6]));
    assert!(
        matches!(table.find("peso"), Err(Error::NoColumn { suggestion: Some(s), .. }) if s == "Peso (kg)")
    );
    assert!(matches!(table.find("zzz"), Err(Error::NoColumn { suggestion: None, .. })));
}

#[test]
fn one_column_never_serves_for_two_names() {
    assert!(table("1\n2\n", "").unwrap().select(&["x", "y"]).is_err());
    let table = table("x\n1\n2\n", "").unwrap();
    assert!(matches!(table.select(&["X", "x"]), Err(Error::NoColumn { name, .. }) if name == "X"));
    assert_eq!(table.select(&["x", "x"]).unwrap().columns, [[1.0, 2.0]; 2]);
}

#[test]
fn a_missing_column_or_table_is_explained() {
    assert_says(&[
        ("a,b\n1,2\n", "error: f has no column `x`; it has `a` and `b`"),
        ("1.5,2\n3,4\n", "it has no header, so its columns are `V1` and `V2`"),
        ("x:y\n1:2\n3:4\n", "if that is several, set `separator`"),
        ("#REF!\n1\n2\n", "if that is a value and not a name, set `header = false`"),
        ("X,y\n1,2\n", "note: took column `X` for `x`"),
        ("", "error: f has no data: it is empty"),
        (" \n\n", "error: f has no data: it is empty"),
        ("x,y\n", "error: f has no data: there are no rows below the header"),
    ]);
}

#[test]
fn labels_become_codes_in_order_of_appearance() {
    let file = "g,x\nonly here,NA\nSão,1\nnone,2\nSa\u{303}o,3\n,4\n\"none\",5\n";
    let selection = table(file, "").unwrap().select_with_groups(&["x"], &["g"]).unwrap();
    assert_eq!(selection.columns, [[1.0, 2.0, 3.0, 5.0], [0.0, 1.0, 0.0, 1.0]]);
    assert_eq!(selection.levels, [["São", "none"]]);
    assert_eq!(selection.left_out, [2, 6]);
}

#[test]
fn decoded_columns_are_judged_as_a_file_s_are() {
    let numbers = |name: &str, values: &[f64]| (name.to_owned(), Values::Numbers(values.to_vec()));
    let text = ("t".to_owned(), Values::Text(vec![Some("1,5".into()), Some("2".into()), None]));
    let columns = vec![numbers("x", &[1.0, f64::NAN, 3.0]), text, numbers("y", &[0.0, f64::INFINITY, 0.0])];
    let table = Table::from_columns("f", columns).unwrap();
    assert_eq!(table.select(&["X", "t"]).unwrap().columns, [[1.0], [1.5]]);
    assert!(matches!(table.select(&["y"]), Err(Error::NotANumber { row: 2, .. })));
    assert!(Table::from_columns("f", vec![numbers("x", &[1.0]), numbers("y", &[])]).is_err());
}
