use crate::{assert_reads, assert_says, column};

const X: &[f64] = &[1.5, 20.0, -3.25];

#[test]
fn separators_are_found() {
    assert_reads(
        X,
        &[
            "a,x\n1,1.5\n2,20\n3,-3.25\n",
            "a, x\n1, 1.5\n2, 20\n3, -3.25",
            "a;x\r\n1,1;1,5\r\n2,2;20\r\n3,3;-3,25\r\n",
            "x\tfull name\r1,5\tAna, Maria\r20\t\r-3,25\tJo Silva\r",
            "a|x\n1|1.5\n2|20\n3|-3.25\n",
            "  a     x\n  1   1.5\n  2    20 \n  3\t-3.25\n",
            "a x\n1,5 1,5\n2,5 20\n3,5 -3,25\n",
            "name x\n\"Ana Maria\" 1.5\nBo 20\nCy -3.25\n",
            "sep=:\na:x\n1:1.5\n2:20\n3:-3.25\n",
            "\"sep=;\"\nx;a\n1,5;\n20;\n-3,25;\n",
            "x,tags\n1.5,a;b\n20,c;d\n-3.25,e;f\n",
            "x,note\n1.5,seen 2 times\n20,seen 3 times\n-3.25,seen 4 times\n",
            "x,when\n1.5,2024-01-02 10:00\n20,2024-01-03 11:00\n-3.25,2024-01-04 12:00\n",
            "x;\n1,5;\n20;\n-3,25;\n;\n;\n",
            "a,x\n1,1.5,\n2,20,\n3,-3.25,\n",
            "a,x\r\r\n1,1.5\r\r\n2,20\r\r\n3,-3.25\r\r\n\x1a",
            "x,a,b\n1.5\n20,1,2\n-3.25,1\n",
        ],
    );
}

#[test]
fn a_lone_column_is_read_with_or_without_a_name() {
    assert_reads(
        X,
        &[
            "x\n1.5\n20\n-3.25\n",
            "1.5\n20\n-3.25",
            "x\n1,5\n20\n-3,25\n",
            "1,5\n20\n-3,25\n",
            "x\n1,5\n20,0\n-3,25\n",
            "x\n\"1,5\"\n20\n\"-3,25\"\n",
            "Dados, 2020\n\nx\n1,5\n20,0\n-3,25\n",
            "Flood data\nx\n1.5\n20\n-3.25\n",
            "Floods\n\nx\n1.5\n20\n-3.25\n\nIBGE\n",
            "x\n(kg)\n1.5\n20\n-3.25\nSource: IBGE\n",
            "NA\n1.5\n20\n-3.25\n",
            "1.5,\n20,\n-3.25,\n",
            "Flood data\n\n1.5\n20\n-3.25\n",
            "# Source: IBGE\n1.5\n20\n-3.25\n",
            "x\nNA\n1.5\n\n20\n-3.25\n\n\n",
            "```\n1.5\n20\n-3.25\n```\n",
            "# x\n1.5\n# checked twice\n20\n-3.25\n",
        ],
    );
    assert_reads(&[1.05, 2.5], &["1,05\n2,50\n"]);
    assert_reads(&[7.0], &["7", "x\n7\n", "x,y\n7,8\n"]);
    assert_reads(&[1234.5, 2500.0], &["x\n1,234.5\n2,500\n", "x\n1.234,5\n2.500\n"]);
}

#[test]
fn rows_that_could_be_one_number_or_two_need_an_option() {
    let file = "1,5\n2,7\n";
    assert_eq!(column(file, "", "x").unwrap_err().option(), Some("separator"));
    assert_eq!(column(file, "decimal=,", "x").unwrap().columns, [[1.5, 2.7]]);
    assert_eq!(column(file, "separator=none", "x").unwrap().columns, [[1.5, 2.7]]);
    assert_eq!(column(file, "separator=,", "V2").unwrap().columns, [[5.0, 7.0]]);
    assert_says(&[("x, kg\n1,5\n2,7\n", "error: f, row 2: `1,5` could be one number or several")]);
    assert_reads(&[1.0, 2.0], &["x,y\n1,5\n2,7\n", "x, y\n1, 5\n2, 7\n", "x y\n1 234\n2 345\n"]);
    for file in
        ["1,5\n2,7.0\n", "1 5\n2 7\n", "1,5;5\n2,5;7\n", "1,5 5\n2,5 7\n", "Some data\n1;5;0\n2;7;0\n"]
    {
        assert_eq!(column(file, "", "V2").unwrap().columns, [[5.0, 7.0]], "{file:?}");
    }
}

#[test]
fn quoted_cells_stay_whole() {
    assert_reads(
        X,
        &[
            "\"a\",\"x\"\n\"p, q\",\"1.5\"\n\"say \"\"3,4\"\"\",\"20\"\n\"two\nlines, 7\",\"-3.25\"\n",
            "a,x\np,\"1,5\"\nq,20\nr, \"-3,25\" \n",
            "a,x\n5\" pipe,1.5\n\"Big\" Joe,20\n\"say \\\"hi\\\"\",-3.25\n",
        ],
    );
    assert_says(&[
        ("x,a\n1,\"oops\n2,b\n3,\"c\"\n", "error: f, row 2: a quotation mark opens"),
        ("x,a\n1,\"\n2,\"\n3,c\n", "note: read a quoted cell over several lines from row 2"),
        ("x,a\n1,\"p\nq\"\nbad,c\n4,d\n5,e\n", "error: f, row 4, column `x`"),
    ]);
}

#[test]
fn the_header_is_found_among_titles_and_units() {
    assert_reads(
        X,
        &[
            "Study of floods, 2024\n\na,x\n1,1.5\n2,20\n3,-3.25\n",
            "Cheias;;\n;;\nrio;x;\nA;1,5;\nB;20;\nC;-3,25;\n",
            "Source,IBGE\nYear,2024\n\nname,x\nA,1.5\nB,20\nC,-3.25\n",
            "Exported:,2024-01-02\nRows:,3\nname,x,y\nA,1.5,1\nB,20,2\nC,-3.25,3\n",
            "# made by a logger, version 2\n# a x\n1 1.5\n2 20\n3 -3.25\n",
            "# x,a\n1.5,1\n20,2\n-3.25,3\n",
            "#,x\n1,1.5\n2,20\n3,-3.25\n",
            ",Size,Size\nid,x,y\n1,1.5,1\n2,20,2\n3,-3.25,3\n",
            "x,y\nfurlongs,knots\n1.5,1\n20,2\n-3.25,3\n",
            "name,x\n,kg\nA,1.5\nB,20\nC,-3.25\n",
            "x,2019,2020\n1.5,1,2\n20,3,4\n-3.25,5,6\n",
            "a,x\n1,1.5\na,x\n2,20\n\n3,-3.25\n",
            "x,y\n1.5,bad\n20,2\n-3.25,3\n",
        ],
    );
    let file = "country,2019\nBrazil,4\nItaly,5\n";
    assert!(column(file, "header=false", "V2").is_ok_and(|x| x.rows == [1, 2, 3]));
    assert!(column(file, "header=1", "2019").is_ok_and(|x| x.columns == [[4.0, 5.0]]));
    assert!(column(file, "header=true", "2019").is_ok());
    assert!(column(file, "", "2019").unwrap_err().to_string().contains("set `header = 1`"));
    assert_eq!(column(file, "header=9", "x").unwrap_err().option(), Some("header"));
}

#[test]
fn row_names_from_r_and_pandas_are_passed_over() {
    assert_reads(
        X,
        &[
            "\"\",\"x\"\n\"1\",1.5\n\"2\",20\n\"3\",-3.25\n",
            "\"\";\"x\"\n\"1\";1,5\n\"2\";20\n\"3\";-3,25\n",
            "\"x\" \"g\"\n\"1\" 1.5 \"a\"\n\"2\" 20 \"b\"\n\"3\" -3.25 \"c\"\n",
            "\"x\"\n\"1\" 1.5\n\"2\" 20\n\"3\" -3.25\n",
            "\"x\"\n\"1\",1.5\n\"2\",20\n\"3\",-3.25\n",
            "x\ty\nFiat 128\t1.5\t1\nValiant\t20\t2\nVolvo\t-3.25\t3\n",
            "      x\n1  1.50\n2 20.00\n3 -3.25\n",
            ",x\n0,1.5\n1,20\n2,-3.25\n",
        ],
    );
    assert_reads(&[1234.0, 5345.0], &["x\n1 234\n5 345\n"]);
    assert_says(&[("x\n1 234\n2 345\n", "error: f, row 2: `1 234` could be one number or several")]);
}

#[test]
fn totals_and_footnotes_are_not_data() {
    assert_reads(
        X,
        &[
            "a,x\np,1.5\nq,20\nr,-3.25\nTotal,18.25\n",
            "x,a\n1.5,p\n20,q\n-3.25,r\n18.25,Total\n",
            "a;x\n1;1,5\n2;20\n3;-3,25\nMédia;6,08\n",
            "a;x\np;1,5\nq;20\nr;-3,25\n;\nTOTALE;18,25\nMedia;6,08\nFonte: Istat; 2024; provvisorio\n",
            "x,a\n1.5,p\n20,q\n-3.25,r\nSource: the authors, 2024\n",
            "x a\n1.5 p\n20 q\n-3.25 r\n\nMeasured by the authors\n",
            "x|a\n1.5|p\n20|q\n-3.25|r\n(3 rows)\n",
            "a,x\nbassa,1.5\nalta,20\nmedia,-3.25\n",
            "a,x\ntotal,1.5\npartial,20\ntotal,-3.25\n",
            "a,x\npartial,1.5\nnone,20\ntotal hip,-3.25\n",
        ],
    );
    assert_says(&[
        ("a,x\np,1\nq,2\nTotal,3\n", "note: skipped row 4 below the data"),
        ("a,x\np,1\nq,2\nSubtotal,3\nr,4\n", "note: kept what may be totals among the data, in row 4"),
        ("a,x\np,1\nq,2\nr,1\nMean,1.33\n", "note: kept what may be totals among the data, in row 5"),
        ("x\n1\n2\n4\n7\n", "note: kept row 5, though in column `x` it is the sum"),
        ("x\n1\n2\noops\n", "error: f, row 4, column `x`: `oops` is not a number"),
    ]);
}

#[test]
fn cells_that_may_have_slipped_are_refused() {
    assert_says(&[
        ("a,x\n1,2.5\n2,3,5\n3,4\n", "error: f, row 3: there are 3 cells for 2 columns"),
        ("a,x\n1,2,5\n2,3,5\n", "error: f, row 2: there are 3 cells for 2 columns"),
        ("a x b\n1 2 3\n4 5\n6 7 8\n", "error: f, row 3: there are 2 cells for 3 columns; write NA"),
        ("x,a,b\n1,2,3\n4,5\n6,7,8\n", "note: took the last cells as missing in row 3"),
    ]);
}

#[test]
fn titles_above_numbers_with_no_header_are_skipped() {
    let rows = "2016 1 1.5 4 5\n2016 2 20 4 5\n2016 3 -3.25 4 5\n";
    for titles in [
        "Hilltop\n",
        "Hilltop weather station\n",
        "Daily readings of the Hilltop weather station in 2016\n\n",
        "Hilltop\n12.30 45.60 780 m version 1\n",
        "Hilltop\n12.30 45.60\n",
        "12.30 45.60 m\n",
    ] {
        for separator in [" ", ",", ";", "\t"] {
            let file = format!("{titles}{}", rows.replace(' ', separator));
            let first = column(&file, "", "V1").unwrap_or_else(|error| panic!("{file:?}: {error}"));
            assert_eq!(first.columns, [[2016.0; 3]], "{file:?}");
            assert!(first.notes[0].contains("above the table"), "{file:?}");
            assert_eq!(column(&file, "", "V3").unwrap().columns, [X], "{file:?}");
        }
    }

    // Above a lone column, the last title could as well be its name.
    let lone = "Hilltop station\nversion 1\n1.5\n20\n-3.25\n";
    assert_eq!(column(lone, "", "version 1").unwrap().columns, [X]);
    assert_eq!(column(lone, "skip=2", "x").unwrap().columns, [X]);
    assert_says(&[(
        "x max temp min temp\n1 2 3\n4 5 6\n",
        "taken for a title, with 5 cells above 3 columns",
    )]);
}

#[test]
fn several_rows_of_units_or_codes_are_skipped() {
    assert_reads(
        X,
        &[
            "t,x,y\ns,m,1/s\n1,1.5,2\n2,20,3\n3,-3.25,4\n",
            "t,x,y\n(s),(m),(kg)\ntime,depth,mass\n1,1.5,2\n2,20,3\n3,-3.25,4\n",
            "TOA5,site,CR1000\nwhen,id,x,y\nTS,RN,Deg C,mm\n,,Avg,\n10:00,1,1.5,2\n11:00,2,20,3\n12:00,3,-3.25,4\n",
            "# USGS\nagency\tsite\tx\n5s\t15s\t14n\nUSGS\t01\t1.5\nUSGS\t01\t20\nUSGS\t01\t-3.25\n",
        ],
    );
    assert_says(&[
        ("t,x\n(s),(m)\ntime,depth\n1,2\n3,4\n", "skipped rows 2 and 3, below the header"),
        ("t,x\n1kg,2kg\n1,2\n3,4\n", "error: f, row 2"),
    ]);
}

#[test]
fn skip_passes_over_what_cannot_be_told_from_data() {
    for (file, settings) in [
        ("\"unclosed; 1; 2\r\n7,8\r\nx,y\r\n1.5,1\r\n20,1\r\n-3.25,1\r\n", "skip=2"),
        ("x,y\n00060,00065\n1,1\n1.5,1\n20,1\n-3.25,1\n", "skip=2-3"),
        ("3\n1.5\n99\n20\n-3.25\n", "skip=1 skip=3-3"),
    ] {
        let x = column(file, settings, "x").unwrap();
        assert_eq!((x.columns.concat(), x.left_out), (X.to_vec(), vec![]), "{file:?}");
    }
    assert_eq!(column("title\nx\n5\n", "skip=1", "x").unwrap().rows, [3]);

    for (settings, cause) in [("skip=9", "`skip` leaves no rows"), ("skip=3-2", "a range of rows")] {
        assert!(column("x\n1\n", settings, "x").unwrap_err().to_string().contains(cause), "{settings}");
    }
}
