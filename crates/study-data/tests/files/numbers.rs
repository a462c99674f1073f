use crate::{assert_reads, assert_says, column};

#[test]
fn every_spelling_of_a_number_is_read() {
    assert_reads(
        &[1234.5, -0.07, 2_500_000.0],
        &[
            "x\n+1234.50\n-.07\n2.5E+06\n",
            "x\n1,2345e3\n−0,07\n2500000\n",
            "x,a\n\"1,234.5\",p\n-0.07,q\n\"2,500,000\",r\n",
            "x;a\n1.234,5;p\n-0,07;q\n2.500.000;r\n",
            "x;a\n1\u{a0}234,5;p\n-0,07\u{a0};q\n2\u{202f}500\u{202f}000;r\n",
            "x;a\n1'234.5;p\n-0.07;q\n2'500'000;r\n",
            "x;a\nR$ 1.234,50;p\n-R$ 0,07;q\nR$ 2.500.000,00;r\n",
            "x\n123450%\n-7 %\n250000000%\n",
        ],
    );
    assert_reads(&[1.0, 0.0, 1.0], &["x\nTRUE\nfalse\nTrue\n", "x;a\nVERDADEIRO;1\nFALSO;2\nVERO;3\n"]);
}

#[test]
fn three_digits_after_a_mark_are_settled_by_evidence() {
    assert_reads(
        &[1.234, 2.5],
        &[
            "x\n1.234\n2.5\n",
            "x\n1.234\n2.500\n",
            "x\n1,234\n2,5\n",
            "x,a\n1.234,p\n2.500,q\n",
            "x;a\n1,234;p\n2,500;q\n",
            "x;a\n1.234;0.5\n2.500;q\n",
            "x\ta\n1,234\t0,5\n2,500\t1\n",
        ],
    );
    assert_reads(&[1234.0, 2500.0], &["x;a\n1.234;0,5\n2.500;1\n", "x,a\n\"1,234\",0.5\n\"2,500\",1\n"]);
    assert_reads(&[1.234, 500.0], &["x,a\n1.234,p\n500,q\n"]);
    assert_says(&[
        ("x;a\n1.234;0,5\n2.500;1\n", "note: read `1.234` in row 2 of column `x` as 1234; if that is wrong"),
        ("x\n1.234\n2.500\n", "note: read `1.234` in row 2 of column `x` as 1.234; if that is wrong"),
    ]);
    let late = format!("x\n{}1.000,5\n", "1.234\n".repeat(1000));
    assert_eq!(column(late, "", "x").unwrap().columns[0][0], 1234.0);
}

#[test]
fn without_evidence_they_need_an_option() {
    for file in [
        "x;a\n1.234;p\n2.500;q\n",
        "x,a\n\"1,234\",p\n\"2,500\",q\n",
        "x\n1,234\n2,500\n",
        "x\n1.234\n987\n",
        "x;a\n1,234;p\n987;q\n",
        "x\ta\n1.234\t0,5\n2.500\t1\n",
    ] {
        assert_eq!(column(file, "", "x").map_err(|error| error.option()), Err(Some("decimal")), "{file:?}");
        let mut both =
            ["decimal=.", "decimal=,"].map(|option| column(file, option, "x").unwrap().columns[0][0]);
        both.sort_by(f64::total_cmp);
        assert_eq!(both, [1.234, 1234.0], "{file:?}");
    }
}

#[test]
fn a_cell_that_is_not_a_number_is_named_with_the_cause() {
    assert_says(&[
        ("a,x\n1,2\n2,about 3\n3,4\n", "error: f, row 3, column `x`: `about 3` is not a number"),
        ("a,x\n1,about 3\n2,2\n3,4\n", "error: f, row 2, column `x`: `about 3` is not a number"),
        ("x\nabout 3\n2\n4\n", "error: f, row 2, column `x`: `about 3` is not a number"),
        ("x\n1,5\nca. 2,5\n3,5\n4,5\n", "error: f, row 3, column `x`: `ca. 2,5` is not a number"),
        ("x\n1.5\n2,5\n3.5\n", "row 3, column `x`: `2,5` has a decimal comma, but row 2 has a decimal point"),
        ("x\n10%\n20\n", "row 3, column `x`: `20` differs in its unit from row 2"),
        ("x\n10%\n20%\n", "note: read the percentages in column `x` as fractions"),
        ("x\n1\nInf\n", "`Inf` is not a finite number"),
        ("x\n1.5\n1e999\n", "`1e999` is not a finite number"),
        ("x\n1\n#DIV/0!\n", "`#DIV/0!` is a spreadsheet's error"),
        ("a,x\n1,31/01/2024\n2,01/02/2024\n", "row 2, column `x`: `31/01/2024` is a date"),
        ("x\n31.01.2024\n01.02.2024\n", "`31.01.2024` is a date"),
        ("x\n2024-01-31 10:00\n2024-02-01 11:00\n", "`2024-01-31 10:00` is a date"),
        ("x\n1\n2\n(8.5)\n", "`(8.5)` is not a number; write a negative one"),
        ("x\n1\n<0.05\n", "`<0.05` is a limit"),
        ("x\n1\n1.2.3\u{1b}\n2\n", "`1.2.3\\u{1b}` is not a number"),
    ]);
}

#[test]
fn missing_values_are_left_out_and_counted() {
    let file = "x,y,unused\n1,2,\nNA,3,?\n4,,oops\n\n-999.0,5,\n6,7,#REF!\nn/a,s/i,\n";
    let table = crate::table(file, "missing=-999 missing=s/i").unwrap();
    let both = table.select(&["y", "x"]).unwrap();
    assert_eq!(both.columns, [[2.0, 7.0], [1.0, 6.0]]);
    assert_eq!((both.rows, both.left_out), (vec![2, 7], vec![3, 4, 6, 8]));
    assert_eq!(table.select(&["x"]).unwrap().rows, [2, 4, 7]);
    assert_says(&[
        ("x\n1\n\n-\n2\n", "note: left out 2 of 4 rows for missing values (written as `-`): rows 3 and 4"),
        ("x,y\nNA,1\n,2\n", "error: f has no data: every row has a missing value in `x`"),
    ]);
}
