//! From a command's letter and parameters to the command.

use super::fields::{DISTANCES, Fields};
use super::{
    Action, Arc, Axes, Complaint, Direct, INPUT_PORT, Leg, OUTPUT_PORTS, Plane, Pulse, Refusal,
    SYNC_CHARACTERS, Step,
};

const MAX_JUMP: i64 = 3000;
const WORD: i64 = 32_767;

pub(super) struct Parser<'a> {
    /// The axes that the card has been set up with.
    pub(super) axes: Axes,
    /// What follows the letter.
    pub(super) text: &'a [u8],
    pub(super) fields: Fields,
}

impl Parser<'_> {
    pub(super) fn direct(&mut self, letter: u8) -> Result<Direct, Refusal> {
        let early = matches!(letter, b'a' | b'm' | b'r' | b's');
        let act = |action| Direct::Act { action, early };
        Ok(match letter {
            b'0'..=b'9' => match Axes(letter - b'0') {
                axes if axes.is_configuration() => self.alone(Direct::SetAxes(axes))?,
                _ => {
                    let remedy = "write 1 for x, 3 for xy, 5 for xz or 7 for xyz";
                    return Err(Complaint::IllegalAxis.because("a card cannot have these axes", remedy));
                }
            },
            b'A' | b'a' => act(Action::Move(self.legs(false)?)),
            b'M' | b'm' => act(Action::MoveTo(self.legs(true)?)),
            b'R' | b'r' => act(Action::Reference(self.some_axes()?)),
            b'S' | b's' => self.axes().and(self.alone(Direct::Start { early }))?,
            b't' => self.axes().and(self.alone(Direct::SingleStep))?,
            b'i' => self.axes().and(self.alone(Direct::Input))?,
            b'd' => {
                let axes = self.axes()?;
                Direct::ReferenceSpeeds(self.read()?.speeds(axes)?)
            }
            b'c' => self.address("ADDRESS").map(|_| Direct::PeekRom)?,
            b'b' => Direct::Peek(self.address("ADDRESS")?),
            b'B' => Direct::Poke(self.address("ADDRESS,VALUE")?, self.fields.within(1, "value", 0..=255)?),
            b'C' => Direct::LineEnds(self.read()?.switch()?),
            b'G' => match *self.text {
                [device] => Direct::SetDevice(device),
                [] => return Err(Complaint::TooFewParameters.because("the number is missing", "add a digit")),
                _ => {
                    return Err(
                        Complaint::TooManyParameters.because("the number is too long", "write one digit")
                    );
                }
            },
            b'P' => self.alone(Direct::Position)?,
            b'Q' => self.alone(Direct::Quit)?,
            b'k' => self.alone(Direct::Clear)?,
            b'?' => self.alone(Direct::SelfTest)?,
            b'u' => self.alone(Direct::Save)?,
            _ => act(self.shared(letter)?.ok_or_else(|| {
                let cause = format!("this card has no command `{}`", letter.escape_ascii());
                Complaint::UnknownCommand
                    .because(cause, "check the letter's case; it may belong to a later card")
            })?),
        })
    }

    pub(super) fn stored(&mut self, letter: u8) -> Result<Step, Refusal> {
        let jump = |fields: &Fields, index| fields.within(index, "offset", -WORD..=WORD);
        Ok(match letter {
            b'0' => Step::Act(Action::Move(self.legs(false)?)),
            b'm' => Step::Act(Action::MoveTo(self.legs(true)?)),
            b'6' => Step::MoveToPulse(self.legs(false)?),
            b'7' => Step::Act(Action::Reference(self.some_axes()?)),
            b'1' => Step::Send(self.sync_character("CHARACTER")?),
            b'2' => Step::AwaitSync {
                character: self.sync_character("CHARACTER,OFFSET")?,
                offset: jump(&self.fields, 1)?,
            },
            b'3' => self.loop_or_branch()?,
            b'4' => Step::Pulse(self.pulse()?),
            b'5' => Step::Delay(self.read()?.named("TENTHS")?.within(0, "delay", 0..=WORD)?),
            b'8' => self.tell()?,
            b'p' => {
                let (fields, [first, last]) = (self.read()?.named("ADDRESS,BIT,VALUE")?, OUTPUT_PORTS);
                let address = fields.within(0, "output port's address", first.into()..=last.into())?;
                Step::SetPort { address, bits: fields.bits()? }
            }
            b'o' => {
                let fields = self.read()?.named("ADDRESS,BIT,VALUE,OFFSET")?;
                if fields.value(0) != INPUT_PORT.into() {
                    let remedy = format!("its address is {INPUT_PORT}");
                    return Err(Complaint::OutOfRange.because("this is not the input port", remedy).at(0));
                }
                Step::OnInput { bits: fields.bits()?, offset: jump(fields, 3)? }
            }
            b'k' => {
                let fields = self.read()?.named("KEY,OFFSET")?;
                match (fields.within(0, "key", 1..=255)?, jump(fields, 1)?) {
                    (_, 0) => Step::AwaitKey,
                    (key, offset) => Step::OnKey { key, offset },
                }
            }
            b'@' => {
                let cause = "a direct command cannot be part of a stored program";
                return Err(Complaint::DirectInProgram.because(cause, "end the program with `9` first"));
            }
            _ => Step::Act(self.shared(letter)?.ok_or_else(|| {
                let cause = format!("`{}` is not a command that can be stored", letter.escape_ascii());
                Complaint::NotStorable
                    .because(cause, "stored commands start with a digit or one of efghkmnopyz")
            })?),
        })
    }

    /// The command, if nothing follows its letter.
    pub(super) fn alone<T>(&self, command: T) -> Result<T, Refusal> {
        let surplus =
            || Complaint::TooManyParameters.because("this command takes no number", "end the line after it");
        self.text.is_empty().then_some(command).ok_or_else(surplus)
    }

    /// The commands that have the same letter in both modes.
    fn shared(&mut self, letter: u8) -> Result<Option<Action>, Refusal> {
        Ok(Some(match letter {
            b'n' => Action::SetZero(self.some_axes()?),
            b'e' => Action::SelectPlane(self.plane()?),
            b'z' => Action::Interpolate3d(self.read()?.switch()?),
            b'f' => Action::CounterClockwise(
                self.read()?.named("-1 or 0")?.within::<i8>(0, "direction", -1..=1)? != 0,
            ),
            b'y' => Action::Arc(self.arc()?),
            b'h' => Action::Spindle(self.read()?.switch()?),
            b'g' => Action::Brake(self.read()?.switch()?),
            _ => return Ok(None),
        }))
    }

    fn read(&mut self) -> Result<&Fields, Refusal> {
        self.fields.read(self.text)
    }

    fn axes(&self) -> Result<Axes, Refusal> {
        let remedy = "name them first: @01 for x, @03 for xy, @05 for xz or @07 for xyz";
        let undefined = || Complaint::NoAxes.because("the card has no axes yet", remedy);
        self.axes.is_configuration().then_some(self.axes).ok_or_else(undefined)
    }

    fn require(&self, wanted: Axes) -> Result<(), Refusal> {
        if self.axes()?.includes(wanted) {
            return Ok(());
        }
        let cause = format!("this needs the axes {wanted}, and the card has only {}", self.axes);
        Err(Complaint::IllegalAxis.because(cause, "set the card up with more axes"))
    }

    fn some_axes(&mut self) -> Result<Axes, Refusal> {
        self.axes()?;
        let sum = self.read()?.named("AXES")?.within(0, "sum of the axes", 1..=7);
        let axes = Axes(sum.map_err(|refusal| Refusal { complaint: Complaint::IllegalAxis, ..refusal })?);
        self.require(axes).map(|()| axes)
    }

    fn legs(&mut self, is_absolute: bool) -> Result<[Leg; 4], Refusal> {
        let axes = self.axes()?;
        self.read()?.legs(axes, is_absolute)
    }

    fn plane(&mut self) -> Result<Plane, Refusal> {
        self.axes()?;
        let number: usize = self.read()?.named("PLANE")?.within(0, "plane", 0..=2)?;
        // The plane at power-up is xy, even for a card without y.
        let (plane, needs) = [(Plane::Xy, 1), (Plane::Xz, 5), (Plane::Yz, 6)][number];
        self.require(Axes(needs)).map(|()| plane)
    }

    fn arc(&mut self) -> Result<Arc, Refusal> {
        self.require(Axes(if self.axes.has(2) { 5 } else { 3 }))?;
        let fields = self.read()?.named("B,V,D,Xs,Ys,Rx,Ry")?;
        let length =
            Leg { steps: fields.within(0, "arc's length", 3..=8_000_000)?, speed: fields.speed(1, false)? };
        let error_term = fields.within(2, "parameter D", DISTANCES)?;
        let start = [fields.within(3, "start", DISTANCES)?, fields.within(4, "start", DISTANCES)?];
        if start == [0, 0] {
            let remedy = "Xs and Ys give the start as seen from the centre";
            return Err(Complaint::OutOfRange.because("the arc has no radius", remedy).at(3));
        }
        let heading = [fields.within(5, "direction", -1..=1)?, fields.within(6, "direction", -1..=1)?];
        Ok(Arc { length, error_term, start, heading })
    }

    fn address(&mut self, names: &str) -> Result<u16, Refusal> {
        self.read()?.named(names)?.within(0, "address", 0..=u16::MAX.into())
    }

    fn sync_character(&mut self, names: &str) -> Result<u8, Refusal> {
        let (first, last) = SYNC_CHARACTERS.into_inner();
        self.read()?.named(names)?.within(0, "character's code", first.into()..=last.into())
    }

    fn loop_or_branch(&mut self) -> Result<Step, Refusal> {
        let fields = self.read()?.named("COUNT,OFFSET")?;
        match (fields.within(0, "count", 0..=WORD)?, fields.within(1, "offset", -MAX_JUMP..=MAX_JUMP)?) {
            (0, offset) => Ok(Step::Branch { offset }),
            (passes, offset @ ..0) => Ok(Step::Loop { passes, offset }),
            _ => {
                let remedy = "give a negative offset, or a count of 0 for a plain branch";
                Err(Complaint::Loop.because("a loop must go back by at least one command", remedy).at(1))
            }
        }
    }

    fn pulse(&mut self) -> Result<Pulse, Refusal> {
        use Pulse::{Await, AwaitAndAnswer, Off, On, Send, SendUntilAnswered};
        let option = self.read()?.named("OPTION")?.within::<usize>(0, "pulse option", 1..=6);
        let option = option.map_err(|refusal| Refusal { complaint: Complaint::Pulse, ..refusal })?;
        Ok([On, Off, Send, Await, SendUntilAnswered, AwaitAndAnswer][option - 1])
    }

    fn tell(&self) -> Result<Step, Refusal> {
        match *self.text {
            [device @ b'0'..=b'9', letter @ (b'S' | b's')] => Ok(Step::Tell { device, letter, axes: None }),
            [device @ b'0'..=b'9', letter @ (b'R' | b'r'), axes @ b'1'..=b'7'] => {
                Ok(Step::Tell { device, letter, axes: Some(Axes(axes - b'0')) })
            }
            _ => Err(Complaint::Tell.because(
                "this is not an order for another card",
                "write its number, then S to start it or R and the axes to reference it, as in `8 0R1`",
            )),
        }
    }
}
