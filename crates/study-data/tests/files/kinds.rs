use std::{fs::File, path::Path};

use study_data::{Error, MAX_BYTES, Options, decode_text, load, load_from};

use crate::{column, table};

pub const WORKBOOK: &[u8] = include_bytes!("../reference/workbook.xlsx");

#[test]
fn every_common_encoding_gives_the_same_text() {
    let text = "Vazão;€\r\n1,5;2\r\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    for bytes in [
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        b"Vaz\xe3o;\x80\r\n1,5;2\r\n".into(),
        b"Vaz\xc3\xa3o;\x80\r1,5;2\r".into(),
    ] {
        assert_eq!(decode_text(&bytes).unwrap().0, "Vazão;€\n1,5;2\n");
        assert_eq!(table(&bytes, "").unwrap().names(), ["Vazão", "€"]);
    }
    let message = column(b"Vaz\x8bo\n1\n", "", "Vazão").unwrap_err().to_string();
    assert!(message.contains("set `encoding`"), "{message}");
    assert_eq!(table(b"Vaz\x8bo\n1\n", "encoding=macintosh").unwrap().names(), ["Vazão"]);
    assert_eq!(table(b"Vaz\xe3o\n1\n", "encoding=Latin-1").unwrap().names(), ["Vazão"]);
    assert_eq!(table(b"Vaz\xe3o\n1\n", "encoding=utf-8").unwrap_err().option(), Some("encoding"));
}

#[test]
fn a_workbook_is_read_from_its_first_visible_table() {
    let table = table(WORKBOOK, "").unwrap();
    assert_eq!(table.names()[..6], ["Animal", "Peso", "Texto", "Dia", "Vivo", "Razão"]);
    let selection = table.select(&["peso", "texto", "vivo"]).unwrap();
    assert_eq!(selection.columns, [[1.234, 0.1 + 0.7], [1.5, 3.0], [1.0, 1.0]]);
    assert_eq!((selection.rows, selection.left_out), (vec![4, 7], vec![5]));
    assert!(selection.notes[0].starts_with("read sheet `Dados`; the workbook also has `Capa`"));

    let refusal = |name| table.select(&[name]).unwrap_err().to_string();
    assert!(refusal("Dia").contains("row 4, column `Dia`: `2024-03-01` is a date"));
    assert!(refusal("Razão").contains("row 5, column `Razão`: `#DIV/0!`"));
}

#[test]
fn xls_and_ods_are_read_like_xlsx() {
    for bytes in [&include_bytes!("../reference/older.xls")[..], include_bytes!("../reference/older.ods")] {
        let table = table(bytes, "").unwrap();
        let selection = table.select(&["peso", "vivo"]).unwrap();
        assert_eq!(selection.columns, [[1.234, 0.1 + 0.7], [1.0, 0.0]]);
        assert_eq!((selection.rows, selection.left_out), (vec![4, 6], vec![5]));
        let refusal = table.select(&["Dia"]).unwrap_err().to_string();
        assert!(refusal.contains("row 4, column `Dia`: `2024-03-01` is a date"), "{refusal}");
    }
}

#[test]
fn a_sheet_is_chosen_by_name_or_number() {
    for option in ["sheet=antigo", "sheet=2"] {
        assert_eq!(column(WORKBOOK, option, "peso").unwrap().columns, [[7.0, 8.0, 9.0]]);
    }
    let message = table(WORKBOOK, "sheet=4").unwrap_err().to_string();
    assert_eq!(message, "f has no sheet `4`; set `sheet` to one of `Capa`, `Antigo` and `Dados`");
}

#[test]
fn other_kinds_of_file_are_named() {
    for (bytes, words) in [
        (&b"\x1f\x8b\x08\0"[..], "gzip"),
        (b"PAR1\x15\x04PAR1", "Parquet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0\0\0\x01\0\x08\x06", "not text"),
        (&WORKBOOK[..2000], "damaged"),
    ] {
        let message = table(bytes, "").unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(table("PAR1,PAR2\n1,2\n", "").unwrap().names(), ["PAR1", "PAR2"]);
}

#[test]
fn files_and_streams_are_loaded_within_the_limit() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    assert!(load(folder).unwrap_err().to_string().ends_with("it is a folder"));
    assert!(load(&folder.join("absent.csv")).unwrap_err().to_string().ends_with("there is no such file"));
    assert_eq!(load_from(&b"1\n"[..], "standard input").unwrap(), b"1\n");

    let path = folder.join("sparse.csv");
    File::create(&path).unwrap().set_len(MAX_BYTES + 1).unwrap();
    let result = load(&path);
    std::fs::remove_file(&path).unwrap();
    assert!(matches!(result, Err(Error::TooLarge { .. })));
}

#[test]
fn bad_options_say_what_is_allowed() {
    let refusal = |key, value| Options::default().set(key, value).unwrap_err();
    assert_eq!(refusal("decimal", ";").to_string(), "`decimal` must be `.` or `,`, but is `;`");
    assert_eq!(refusal("sep", ";"), Error::UnknownOption("sep".into()));
    for (key, value) in [("separator", "ab"), ("header", "0"), ("encoding", "klingon")] {
        assert_eq!(refusal(key, value).option(), Some(key));
    }
}

#[test]
fn a_formula_that_was_never_calculated_is_refused_where_it_is_read() {
    let unsaved = include_bytes!("../reference/unsaved.xlsx");
    let zeros = include_bytes!("../reference/zeros.xlsx");
    for (workbook, cause) in [
        (&unsaved[..], "column `x`: a formula has no saved value in rows 2 and 4"),
        (&zeros[..], "column `x`: a formula was never calculated in rows 2 and 4"),
    ] {
        let error = column(workbook, "", "x").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(column(workbook, "", "id").unwrap().columns, [[1.0, 2.0, 3.0]]);
        assert_eq!(column(workbook, "skip=2-2 skip=4-4", "x").unwrap().columns, [[2.5]]);
    }

    let given = column(zeros, "", "given").unwrap();
    assert_eq!(given.columns, [[0.0, 4.0, 1.0]]);
    assert!(given.notes.iter().any(|note| note.contains("read 0 for the formula in row 2")), "{given:?}");
}
