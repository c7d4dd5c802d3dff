//! The macro that makes a [`Service`](super::Service) of each row of a table.

/// Declares a table of services. A row is
///
/// ```text
/// /// The help text.
/// EFFECT(MANNER) NAME = Owner::function(name: Type [range], ...) -> Result [range] => touches;
/// ```
///
/// - The effect is `pure`, `local` or `timed`. For the last two, the owner is a controller and the
///   function its method. Those can always fail, because the run may be over.
/// - The [`Manner`](super::Manner) is `steady`, `query`, `input`, `output` and the name of its value,
///   `row_byte` or `set_row_byte`. A row with none promises nothing.
/// - An argument outside its range or its type raises BAD ARGUMENT before the function is called.
/// - A touch is `Reads`, `Drives`, `Shares` or `Scans`, then a family of signals. In `AIN[channel]`
///   an argument is the signal's index, and in `LINE[pin] as at_pin` a function finds the signals
///   from it. With no brackets, only the run can tell which signal of the family it is.
#[macro_export]
macro_rules! services {
    (group $group:ident; $(
        $(#[doc = $help:literal])+
        $effect:ident $(($($manner:ident)+))? $name:ident = $owner:tt::$function:ident(
            $($param:ident: $type:ty $([$($low:literal ..= $high:literal),+])?),*
        ) $(-> $result:ty $([$least:literal ..= $most:literal])?)?
        $(=> $($access:ident $($family:path)|+ $([$($index:ident),*] $(as $resolver:path)?)?),+)?;
    )*) => {
        $(
            $(#[doc = $help])+
            #[allow(unsafe_code, unused, non_camel_case_types, reason = "each row uses a part of this")]
            pub static $name: $crate::abi::Service = {
                use $crate::abi::{Argument, Domain, Effect, Entry, Fault, Manner, NativeEntry, Returned};

                type Output = $crate::services!(@or (); $($result)?);
                enum Position { $($param),* }

                #[inline(always)]
                fn admit($($param: i64),*) -> $crate::abi::Fallible<()> {
                    // A negative word is an argument that was left out, or fails to fit its type.
                    $($(if !matches!($param, ..0 | $($low..=$high)|+) {
                        return Err(Fault::BAD_ARGUMENT);
                    })?)*
                    Ok(())
                }
                $crate::services!(@entry $effect $name $owner $function ($($param: $type),*));

                $crate::abi::Service {
                    group: stringify!($group),
                    name: stringify!($name),
                    help: concat!($($help),+).trim_ascii(),
                    params: &[$(<$type as Argument>::TYPE),*],
                    param_names: &[$(
                        if <$type as Argument>::IS_NUMBER { Some(stringify!($param)) } else { None }
                    ),*],
                    domains: &[$(
                        $crate::services!(@some <$type as Argument>::DOMAIN; $(Domain(&[$(($low, $high)),+]))?)
                    ),*],
                    result: <Output as Returned>::TYPE,
                    effect: EFFECT,
                    manner: $crate::services!(@manner $($($manner)+)?),
                    can_fail: <Output as Returned>::CAN_FAIL || !matches!(EFFECT, Effect::Pure),
                    returns: <Output as Returned>::RETURNS,
                    touches: &[$($($crate::signal::Touch {
                        kind: $crate::signal::TouchKind::$access,
                        families: &[$(&$family),+],
                        arguments: $crate::services!(@some None; $(&[$(Position::$index as usize),*])?),
                        resolver: $crate::services!(@some None; $($($resolver)?)?),
                    }),+)?],
                    usually_whole: <Output as Returned>::USUALLY_WHOLE,
                    result_range: $crate::services!(@some <Output as Returned>::RANGE; $($(($least, $most))?)?),
                    entry: ENTRY,
                    // SAFETY: `native` was made from the same row.
                    native: unsafe { NativeEntry::new(|| native as *const () as usize) },
                }
            };
        )*
        $crate::abi::inventory::submit!($crate::abi::ServiceTable(&[$(&$name),*]));
    };
    (@manner) => { Manner::Acts };
    (@manner steady) => { Manner::Steady };
    (@manner output $value:ident) => { Manner::Output { value: Position::$value as usize } };
    (@manner query) => { Manner::Query };
    (@manner input) => { Manner::Input };
    (@manner row_byte) => { Manner::RowByte };
    (@manner set_row_byte) => { Manner::SetRowByte };
    (@or $default:ty;) => { $default };
    (@or $default:ty; $given:ty) => { $given };
    (@some $default:expr;) => { $default };
    (@some $default:expr; $given:expr) => { Some($given) };
    (@noted $word:ident $name:ident ($($param:ident),*)) => {{
        if $word < Fault::LOWEST_VALUE {
            $crate::culprit::note_failed_call(&$name, &[$($param),*]);
        }
        $word
    }};
    (@entry pure $name:ident $owner:tt $function:ident ($($param:ident: $type:ty),*)) => {
        const EFFECT: Effect = Effect::Pure;
        const ENTRY: Entry = Entry::Pure(|arguments| match *arguments {
            [$($param),*] => native($($param),*),
            _ => Fault::INTERNAL.to_word(),
        });

        extern "C" fn native($($param: i64),*) -> i64 {
            #[inline(always)]
            fn call($($param: i64),*) -> $crate::abi::Fallible<Output> {
                admit($($param),*)?;
                Ok($owner::$function($(<$type as Argument>::from_word($param, &[])?),*))
            }
            let run = || call($($param),*).into_word();
            if <Output as Returned>::CAN_FAIL && !<Output as Returned>::IS_HOT {
                let word = std::panic::catch_unwind(run).unwrap_or(Fault::INTERNAL.to_word());
                $crate::services!(@noted word $name ($($param),*))
            } else {
                run()
            }
        }
    };
    // For the core's own services, which work on the caller itself, and so could reach its frame.
    (@entry frame $name:ident $owner:tt $function:ident ($($param:ident: $type:ty),*)) => {
        const _: () = $crate::abi::ONLY_IN_CORE;
        $crate::services!(@stateful Local $name ($($param),*) |caller| {
            Ok(caller.$function($(<$type as Argument>::from_word($param, &[])?),*).into_word())
        });
    };
    (@entry local $($rest:tt)*) => { $crate::services!(@method Local $($rest)*); };
    (@entry timed $($rest:tt)*) => { $crate::services!(@method Timed $($rest)*); };
    (@method $effect:ident $name:ident $owner:tt $function:ident ($($param:ident: $type:ty),*)) => {
        $crate::services!(@stateful $effect $name ($($param),*) |caller| {
            let texts = caller.texts();
            caller.serve(&$name, &[$($param),*], |controller: &mut $owner| {
                admit($($param),*)?;
                let output: Output = controller.$function($(<$type as Argument>::from_word($param, texts)?),*);
                Ok(output.into_word())
            })
        });
    };
    (@stateful $effect:ident $name:ident ($($param:ident),*) $body:expr) => {
        const EFFECT: Effect = Effect::$effect;
        const ENTRY: Entry = Entry::Controller(|caller, arguments| match *arguments {
            [$($param),*] => call(caller, $($param),*),
            _ => Fault::INTERNAL.to_word(),
        });

        fn call(caller: &mut $crate::abi::Caller<'_>, $($param: i64),*) -> i64 {
            let word = caller.contain($body);
            $crate::services!(@noted word $name ($($param),*))
        }

        unsafe extern "C" fn native(frame: *const std::cell::Cell<i64>, $($param: i64),*) -> i64 {
            // SAFETY: only generated code calls this, and it passes its own frame.
            call(unsafe { $crate::abi::enter_from_native(frame) }, $($param),*)
        }
    };
}
