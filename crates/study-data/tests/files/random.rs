use prng::{Stream, Streams};

use crate::{kinds::WORKBOOK, table};

fn below(n: usize, rng: &mut Stream) -> usize {
    (n as f64 * prng::uniform(rng)) as usize
}

fn pick<'a>(choices: &[&'a str], rng: &mut Stream) -> &'a str {
    choices[below(choices.len(), rng)]
}

/// A table in a random dialect, with random trimmings, and the values of its column `x`.
fn saved_table(rng: &mut Stream) -> (String, Vec<f64>) {
    let (separator, end) = (pick(&[",", ", ", ";", "\t", " ", "|"], rng), pick(&["\n", "\r\n", "\r"], rng));
    let (decimal, quote_all) = (pick(&[".", ","], rng), below(4, rng) == 0);
    let (columns, scale) = (1 + below(4, rng), [1.0, 10.0, 100.0][below(3, rng)]);
    let line = |cells: Vec<String>| {
        let needs_quotes = |cell: &str| quote_all || cell.contains(&separator[..1]);
        let cells =
            cells.into_iter().map(|cell| if needs_quotes(&cell) { format!("\"{cell}\"") } else { cell });
        cells.collect::<Vec<_>>().join(separator) + end
    };
    let (place, of_words) = (below(columns, rng), below(2 * columns, rng));
    let mut file =
        pick(&["", "", "Results\n\n", "Table 1, final data\n\n", "Year: 2024\n", "# from R 4\n"], rng)
            .to_owned();
    file += &line(
        (0..columns).map(|j| if j == place { "x" } else { ["id", "mean age", "b", "c"][j] }.into()).collect(),
    );
    let mut x = Vec::new();
    for _ in 0..3 + below(8, rng) {
        let values: Vec<f64> = (0..columns).map(|_| (below(9000, rng) as f64 - 900.0) / scale).collect();
        let mut cell = |j: usize| match j == of_words && j != place {
            true => pick(&["north", "São Paulo", "a, b", "c; d", "NA", "Room 5"], rng).to_owned(),
            false => values[j].to_string().replace('.', decimal),
        };
        file += &line((0..columns).map(&mut cell).collect());
        file += pick(&["", "", "", end], rng);
        x.push(values[place]);
    }
    (file + pick(&["", "\n\n", "\nSource: the authors, 2024\n"], rng), x)
}

#[test]
fn tables_come_back_from_any_dialect() {
    let wrong = (0..3000).filter_map(|seed| {
        let (file, x) = saved_table(&mut Streams::new(1).stream(seed));
        let found = crate::column(&file, "", "x").map(|selection| selection.columns.concat());
        (found != Ok(x)).then(|| format!("{file:?}: {found:?}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{} files, such as\n{}", wrong.len(), wrong[..wrong.len().min(20)].join("\n"));
}

#[test]
fn no_text_causes_a_panic_or_a_value_that_is_not_finite() {
    let pieces = [
        "1", "234", "0", ".", ",", ";", "\t", " ", "\n", "\n", "\n", "\r", "\"", "\\", "x", "e", "-", "%",
        "#", "é", "NA", "Total", "sep=", "(", ":", "\u{a0}", "\0", "1e308",
    ];
    let mut read = 0;
    for seed in 0..30_000 {
        let rng = &mut Streams::new(2).stream(seed);
        let file: String = (0..below(25, rng)).map(|_| pick(&pieces, rng)).collect();
        let settings =
            pick(&["", "", "header=2", "header=false", "header=true", "separator=space", "decimal=,"], rng);
        let Ok(table) = table(&file, settings) else { continue };
        for name in table.names().iter().map(String::as_str).chain(["x"]) {
            let Ok(selection) = table.select(&[name]) else { continue };
            assert_eq!(selection.columns[0].len(), selection.rows.len(), "{file:?}");
            assert!(selection.columns[0].iter().all(|value| value.is_finite()), "{file:?}");
            read += 1;
        }
    }
    assert!(read > 1000);
}

#[test]
fn a_damaged_workbook_is_refused_or_read_as_before() {
    let weights = |bytes: &[u8]| crate::column(bytes, "sheet=Dados", "Peso").map(|x| x.columns);
    for at in (4..WORKBOOK.len()).step_by(211) {
        let mut bytes = WORKBOOK.to_vec();
        bytes[at] ^= 0x55;
        assert!(weights(&bytes).is_err() || weights(&bytes) == weights(WORKBOOK), "byte {at}");
    }
}
