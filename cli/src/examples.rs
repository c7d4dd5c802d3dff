//! The examples that end each `--help`.

macro_rules! examples {
    ($($name:ident: $($line:literal),+;)*) => {
        $(pub(crate) const $name: &str = concat!("Examples:", $("\n  ", $line),+);)*
    };
}

examples! {
    RCC:
        "rcc check plant.bas",
        "rcc run plant.bas --clock virtual --for 10min --trace timing.svg",
        "rcc build plant.bas";
    BUILD:
        "rcc build plant.bas",
        "rcc build plant.bas --target aarch64-unknown-linux-gnu --clock paced -o plant-pi",
        "rcc build job.pal --emit stream";
    RUN:
        "rcc run plant.bas --clock virtual --for 1h30m --inputs inputs.csv --expect expect.csv",
        "rcc run fan.bas --dialect basic52 --watch TEMP --trace timing.svg --for 90s",
        "rcc run plant.bas --io plant.io.toml --state state";
    TEST:
        "rcc test",
        "rcc test oven.test.toml --filter soak --report report --coverage coverage.html";
    CONSOLE:
        "rcc console plant.bas --state state",
        "rcc console --dialect tcs6433";
    SEND:
        "rcc send plant.bas --port /dev/ttyUSB0 --baud 9600 --stop";
    CHECK:
        "rcc check plant.bas --io plant.io.toml",
        "rcc check listings --format sarif --deny-warnings";
    LIST:
        "rcc list eprom.hex --program 2 > plant.bas",
        "rcc list plant.bas --renumber 100,10",
        "rcc list plant.bas --xref";
    INIT:
        "rcc init oven.bas",
        "rcc init oven.fth --l1 CONTROL";
    EXPLAIN:
        "rcc explain",
        "rcc explain safe-means-on";
    COMPLETIONS:
        "rcc completions bash > ~/.local/share/bash-completion/completions/rcc";
    TARGETS:
        "rcc targets",
        "rcc targets --install aarch64-unknown-linux-gnu";
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_help_has_examples_of_its_own_command_that_parse() {
        let rcc = crate::command();
        for mut command in rcc.get_subcommands().chain([&rcc]).cloned() {
            let help = command.render_long_help().to_string();
            let (_, examples) = help.split_once("Examples:\n").expect(&help);
            assert!(examples.starts_with("  rcc "), "{help}");
            for example in examples.lines() {
                let words: Vec<_> = example.split_whitespace().take_while(|&word| word != ">").collect();
                assert!(words[..2].contains(&command.get_name()), "{example}");
                rcc.clone().try_get_matches_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
            }
        }
    }
}
