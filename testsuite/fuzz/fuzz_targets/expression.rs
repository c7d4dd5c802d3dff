#![no_main]

use rcc_plant::{Model, test};

// The bytes are an expression, which goes into a model and a test that then run.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let quoted: String = text.chars().map(|character| format!("\\U{:08X}", u32::from(character))).collect();
    // Without escapes, a message points into the expression and not merely at it.
    let quoted = if text.contains(['\'', '\n']) { format!("\"{quoted}\"") } else { format!("'{text}'") };
    let model =
        format!("constants.k = 2\nstate.x = {{ rate = {quoted} }}\nvalues.v = 'x'\ndrive.'ain.0' = {quoted}");
    let tests =
        format!("program = 'p'\n[[test]]\nexpect = [{{ when = {quoted}, then = 'x', within = '5ms' }}]");
    let (model, tests) = (Model::parse("p.toml", model.as_bytes()), test::parse("t.toml", tests.as_bytes()));
    let _ = rcc_fuzz::simulate(model.ok().as_ref(), tests.unwrap_or_default().first());
});
