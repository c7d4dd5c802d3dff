//! Sheets as .xlsx files. `make.py` writes these, and shows what they hold.

use std::fs;

use rcc_testsuite::{Engine, Output, Sandbox, repository};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&[("plant.bas", "10 AOT 0,7\n20 GOTO 20\n")]);
    for name in ["openpyxl.xlsx", "xlsxwriter.xlsx"] {
        sandbox.write(
            name,
            fs::read(repository().join("testsuite/tests/running/workbooks").join(name)).unwrap(),
        );
    }
    sandbox
}

fn run(sandbox: &Sandbox, inputs: &str) -> Output {
    sandbox.rcc(&["run", "plant.bas", "--clock=virtual", "--for=2d", "--trace=t.csv", "--inputs", inputs])
}

#[track_caller]
fn assert_refused(output: &Output, words: &str) {
    assert!(output.status == Some(2) && output.stderr.contains(words), "{words}: {output:?}");
}

#[test]
fn one_workbook_gives_the_inputs_and_the_expectations_on_each_engine() {
    for engine in [Engine::Jit, Engine::Image] {
        let sandbox = sandbox();
        let options = [
            "--clock=virtual",
            "--for=2d",
            "--trace=t.csv",
            "--inputs=openpyxl.xlsx",
            "--expect=openpyxl.xlsx",
        ];
        let output = sandbox.run(engine, &["plant.bas"], &options, b"");
        assert_eq!((output.status, output.stderr.as_str()), (Some(0), "2 of 2 expectations met\n"));
        let rows = "1.234,card.0,42\n1.5,ain.0,2048\n1.5,card.0,A<&>1\n90000,ain.0,255\n90000,line.3,0\n";
        let trace = sandbox.read("t.csv").unwrap();
        assert!(trace.ends_with(rows), "{trace}");
    }
}

#[test]
fn a_worksheet_is_chosen_by_its_name_or_by_its_header() {
    let sandbox = sandbox();
    for (inputs, ending) in
        [("openpyxl.xlsx#log", "\n86401.25,ain.0,2\n"), ("xlsxwriter.xlsx", "\n90.5,ain.0,6\n")]
    {
        let output = run(&sandbox, inputs);
        assert!(output.status == Some(0) && sandbox.read("t.csv").unwrap().ends_with(ending), "{output:?}");
    }
    assert_refused(&run(&sandbox, "xlsxwriter.xlsx#Run"), "no worksheet `Run`; it has `Cover`, `Run 2`");
    rewrite(&sandbox, "xl/workbook.xml", "text.replace('state=\"hidden\"', '')");
    assert_refused(&run(&sandbox, "new.xlsx"), "any of the worksheets `Old`, `Run 2` could be meant");
}

#[test]
fn a_test_can_name_a_worksheet() {
    let sandbox = sandbox();
    let test = "program = 'plant.bas'\ninputs = 'openpyxl.xlsx#Log'\n[[test]]\nname = 'log'\nfor = '2s'\n\
                expect = [{ from = '1s', always = 'ain.0 == 1' }]\n";
    sandbox.write("a.test.toml", test);
    let output = sandbox.rcc(&["test"]);
    assert_eq!(output.status, Some(0), "{output:?}");
}

#[test]
fn a_formula_without_a_result_is_refused() {
    let sandbox = sandbox();
    assert_refused(
        &run(&sandbox, "openpyxl.xlsx#Formula"),
        "xlsx#Formula, row 2: ain.0: the value `=2*3` has no",
    );
    assert_refused(&run(&sandbox, "openpyxl.xlsx#Error"), "xlsx#Error, row 2: the time `#N/A` has no");
}

#[test]
fn merged_cells_among_the_rows_get_a_warning() {
    let sandbox = sandbox();
    let merged =
        r#"text.replace('</sheetData>', '</sheetData><mergeCells><mergeCell ref="B90:C90"/></mergeCells>')"#;
    rewrite(&sandbox, "xl/worksheets/sheet3.xml", merged);
    let output = run(&sandbox, "new.xlsx");
    assert!(output.stderr.contains("row 90: the cells B90:C90 are merged"), "{output:?}");
}

/// Copies xlsxwriter.xlsx to new.xlsx, with what a Python expression makes of the `text` of one part.
fn rewrite(sandbox: &Sandbox, part: &str, expression: &str) {
    let script = format!(
        "from zipfile import *\n\
         with ZipFile('xlsxwriter.xlsx') as old, ZipFile('new.xlsx', 'w', ZIP_DEFLATED, compresslevel=1) as new:\n \
         for name in old.namelist():\n  \
         text = old.read(name).decode()\n  \
         new.writestr(name, {expression} if name == '{part}' else text)"
    );
    let output = sandbox.finish(sandbox.command("python3", &["-c", &script]), b"");
    assert_eq!(output.status, Some(0), "{output:?}");
}

#[test]
fn a_workbook_that_is_too_large_or_damaged_is_refused() {
    let sandbox = sandbox();
    let far_notes = "text.replace('</sheetData>', '<row><c r=\"XFC1\"><v>1</v></c></row>' * 200 + '</sheetData>')\
                     .replace('</row>', '<c r=\"XFD1\"><v>1</v></c></row>', 1)";
    for (expression, words) in [
        ("text + ' ' * (65 << 20)", "unpacks to over 64 MB"),
        (far_notes, "over 2000000 cells"),
        ("text.replace('<sheetData>', '<a>' * 100000)", "damaged"),
        ("text[:text.index('</sheetData>')]", "damaged or cut short"),
    ] {
        rewrite(&sandbox, "xl/worksheets/sheet3.xml", expression);
        assert_refused(&run(&sandbox, "new.xlsx"), words);
    }
    sandbox.write("cut.xlsx", &fs::read(sandbox.path("openpyxl.xlsx")).unwrap()[..3000]);
    assert_refused(&run(&sandbox, "cut.xlsx"), "damaged or cut short");
    sandbox.write("old.xls", b"\xD0\xCF\x11\xE0");
    assert_refused(&run(&sandbox, "old.xls"), "save it as plain .xlsx or CSV");
}
