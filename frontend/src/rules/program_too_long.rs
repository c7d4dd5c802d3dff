use super::Definition;

pub(super) static RULE: Definition = Definition {
    name: "program-too-long",
    summary: "The program does not fit the controller's memory.",
    explanation: "\
An isel card stores 2400 commands with one axis, 1800 with two and 1200 with three, and replies 6 to
the next. Use loops for what repeats, split the job into programs that are stored and started in
turn, or send the moves directly.",
    examples: &[],
    basic: None,
};
