use std::fs;

use souffleur_chorus::{ChorusError, Figures, Order, Search, find_singers};

use crate::studio::Studio;

fn read(bytes: &[u8]) -> Result<Figures, ChorusError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("list.csv"), bytes).unwrap();
    Figures::read(&folder.path().join("list.csv"))
}

#[test]
fn a_column_sorts_the_same_however_it_was_saved() {
    let (project, prepared) = Studio::shared();
    let utf16 = "\u{FEFF}name\tviews\r\nanna\t10\r\nben\t200\r\ncara\t9\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    for bytes in [
        b"name,views\nanna,10\nben,200\ncara,9".as_slice(),
        b"\xEF\xBB\xBFName;Views\r\nANNA.wav;10,5\r\nben;1.200,25\r\ncara;9,75\r\n;\r\n",
        b"sep=;\nviews;singer\n10;anna\n1 200;ben\n-11;cara\n",
        b"Our choir, 2026\n\nrank,name,views\n1, anna ,\"1,000\"\n2,\"ben\",\"1,000,000\"\n3,cara,999\n",
        b"name,views\nanna,31.01.2026\nben,1.2.2026\ncara,24.12.2025\n",
        b"name,views\nanna,1/31/2026\nben,2/1/2026\ncara,12/24/2025\n",
        b"name,views\nanna,9:59\nben,10:00\ncara,0:30\n",
        b"name,views\nanna,1.5E+03\nben,n/a\ncara,$20.50\n",
        b"\x82\xC8\x82\xDC\x82\xA6\x82\xCD,views\r\nanna,\x82\x50\x82\x4F\r\nben,200\r\ncara,9\r\n",
        &utf16.collect::<Vec<_>>(),
    ] {
        let figures = read(bytes).unwrap();
        let search = Search { order: Order::Column(figures.column("views").unwrap()), ..Search::default() };
        assert_eq!(find_singers(project, prepared, &figures, &search), [2, 0, 1], "{figures:?}");
    }
}

#[test]
fn a_singer_without_a_figure_comes_last_either_way_and_guesses_are_told() {
    let (project, prepared) = Studio::shared();
    let figures = read(b"name;views\nben;987\ncara;1.234\n").unwrap();
    let search = Search { order: Order::Column(1), reversed: true, ..Search::default() };
    assert_eq!(find_singers(project, prepared, &figures, &search), [2, 1, 0]);
    assert_eq!((figures.cell(project, 2, 1), figures.cell(project, 0, 1)), (Some("1.234"), None));
    let warnings = figures.warnings(project).join("\n");
    assert!(warnings.contains("1.234 was read as 1234") && warnings.contains("no row names anna"), "{warnings}");
}

#[test]
fn what_is_no_table_is_refused() {
    for (bytes, said) in [
        (b"name,views\nanna,\"10\nben,20\n".as_slice(), "(line 2): a quotation mark is never closed"),
        (b"name,views\nanna,1\nben,2\ncara,1,5\n", "(line 4): it has more cells"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"", "no row of two or more headings"),
    ] {
        let message = read(bytes).unwrap_err().to_string();
        assert!(message.contains("list.csv") && message.contains(said), "{message}");
    }
}

#[test]
fn singers_are_filtered_by_key_and_height_and_sorted_by_likeness() {
    let (project, prepared) = Studio::shared();
    let find = |search| find_singers(project, prepared, &Figures::default(), &search);
    assert_eq!(find(Search { semitones: 0..=0, ..Search::default() }), [0, 2]);
    assert_eq!(find(Search { order: Order::Height, ..Search::default() })[0], 1);
    let lowest = prepared.singer(1).unwrap().height.unwrap();
    assert_eq!(find(Search { height: 0.0..=lowest, ..Search::default() }), [1]);
    assert_eq!(find(Search { order: Order::Voice(2), ..Search::default() }), [2, 0, 1]);
    assert_eq!(find(Search { order: Order::Style(1), ..Search::default() })[0], 1);
}
