//! The starter plant model. Nothing says how the outputs act on the inputs, so every input stands still.

use rcc_core::signal::{Shape, Signal};

use super::Project;

pub(super) fn write(project: &Project) -> String {
    let Project { name, survey, .. } = project;
    let mut text = format!(
        "# The plant that {} controls. rcc's docs/testing.md describes each key. To see it run:\n\
         #   rcc run {} --plant {name}.plant.toml --clock virtual --for 10m --trace {name}.svg\n\
         step = \"100ms\"\n",
        project.programs[0],
        project.arguments(),
    );
    let (switches, gauges): (Vec<Signal>, _) =
        survey.sensors().partition(|signal| signal.family.shape == Shape::BIT);
    let actuators: Vec<String> = survey.actuators().map(|signal| signal.to_string()).collect();

    text += "\n# Each state stands still until its `rate`, the change per second, says how the outputs move it.\n";
    if let Some(first) = actuators.first() {
        let state = gauges.first().map_or("level".into(), |&gauge| state_name(gauge));
        text += &format!(
            "# A lag of a minute is \"({first} - {state}) / 60\". The outputs are {}.\n",
            actuators.join(", ")
        );
    }
    text += "[state]\n";
    for &gauge in &gauges {
        text += &format!("{} = {{ start = {}, rate = \"0\" }}\n", state_name(gauge), start(gauge));
    }

    text += "\n# What the program reads. A switch can follow a state, as in \"level > 80\".\n[drive]\n";
    for &gauge in &gauges {
        text += &format!("\"{gauge}\" = \"{}\"\n", state_name(gauge));
    }
    for switch in switches {
        text += &format!("\"{switch}\" = \"{}\"\n", switch.initial());
    }
    text
}

/// It must not be the name of a signal, such as isel's `input`.
fn state_name(signal: Signal) -> String {
    format!("sensor_{}", signal.to_string().replace('.', "_"))
}

/// A converter starts in the middle of its range, where a program is least likely to see a fault. A port or
/// a counter starts as it does with nothing attached.
fn start(signal: Signal) -> f64 {
    match signal.family.shape {
        Shape::Whole(0, high @ 0x100..0xFFFF) => ((high + 1) / 2) as f64,
        _ => signal.initial().number(),
    }
}
