//! The starter systemd unit, which is the example's under another name.

use super::Project;

const EXAMPLE: &str = include_str!("../../../../examples/plant.service");
const EXAMPLE_NAME: &str = "plant";

pub(super) fn write(project: &Project) -> String {
    let name = &project.name;
    let mut text = format!(
        "# Until the map has [outputs], `--safe` has nothing to write, and each stop is logged as a failure.\n\
         # To install it:\n\
         #   rcc build {} -o {name}\n\
         #   sudo install -D -t /opt/{name} {name} {name}.io.toml\n\
         #   sudo cp {name}.service /etc/systemd/system && sudo systemctl enable --now {name}\n\n",
        project.arguments(),
    );
    for line in EXAMPLE.lines().skip_while(|line| !line.starts_with('[')) {
        text += &match line.split_once('=').filter(|_| !line.starts_with('#')) {
            Some((key @ "Description", _)) => format!("{key}={name} controller\n"),
            Some((key, value)) => format!("{key}={}\n", value.replace(EXAMPLE_NAME, name)),
            None => format!("{line}\n"),
        };
    }
    text
}
