//! The macros that declare records.

/// Declares a whole record: a [`group!`] that ends with `tail`, the bytes past its last known field.
///
/// The [crate's documentation](crate) has an example and the table of field types.
#[macro_export]
macro_rules! record {
    ($(#[doc = $doc:literal])* $vis:vis struct $name:ident<$lt:lifetime> $(($($args:tt)*))? { $($fields:tt)* }) => {
        $crate::group! {
            $(#[doc = $doc])*
            $vis struct $name<$lt> $(($($args)*))? {
                $($fields)*
                /// Bytes past the last known field.
                tail: $crate::Bytes<$lt> = $crate::Rest,
            }
        }
    };
}

/// Declares a part of a record: a header, an entry of a list, a block that repeats.
///
/// The lifetime is needed only by fields that borrow. A group whose layout depends on something outside
/// it takes that as an argument (a tuple, for several), which its fields may name:
///
/// ```
/// use swathe_wire::{SampleType, Samples, group};
///
/// group! {
///     /// The samples of one beam.
///     pub struct Beam<'a>(kind: SampleType) {
///         /// Number of samples.
///         count: u16,
///         /// Amplitudes.
///         samples: Samples<'a> = (kind, count),
///     }
/// }
/// ```
#[macro_export]
macro_rules! group {
    (
        $(#[doc = $doc:literal])*
        $vis:vis struct $name:ident $(<$lt:lifetime>)? $(($($arg:ident: $arg_type:ty),+))? {
            $($(#[doc = $field_doc:literal])* $field:ident: $type:ty $(= $needs:expr)?,)*
        }
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        $vis struct $name $(<$lt>)? {
            $(#[doc = concat!("" $(, $field_doc)*)] pub $field: $type,)*
        }

        impl $(<$lt>)? $name $(<$lt>)? {
            /// The doc comment of the declaration.
            #[allow(dead_code)]
            pub const DOC: &'static str = concat!("" $(, $doc)*);
        }

        impl $(<$lt>)? Default for $name $(<$lt>)? {
            fn default() -> Self {
                Self { $($field: $crate::Field::blank(),)* }
            }
        }

        impl $(<$lt>)? $crate::Field for $name $(<$lt>)? {
            const SHAPE: $crate::Shape = $crate::Shape::Struct(&[$($crate::FieldInfo::new(
                stringify!($field),
                concat!("" $(, $field_doc)*),
                <$type as $crate::Field>::SHAPE,
            ),)*]);
            fn blank() -> Self {
                Self::default()
            }
            fn encode(&self, out: &mut Vec<u8>) {
                $($crate::Field::encode(&self.$field, out);)*
            }
            fn value(&self) -> $crate::Value<'_> {
                $crate::Value::declared(&Self::SHAPE, vec![$($crate::Field::value(&self.$field),)*])
            }
        }

        #[allow(unused_parens)]
        impl<'input $(: $lt, $lt)?> $crate::Decode<'input, ($($($arg_type),+)?)> for $name $(<$lt>)?
        $(where $lt: 'input)?
        {
            #[inline(always)]
            fn read(
                reader: &mut $crate::Reader<'input>,
                ($($($arg),+)?): ($($($arg_type),+)?),
            ) -> Result<Self, $crate::DecodeError> {
                $(let $field: $type = match $crate::Decode::read(reader, ($($needs)?)) {
                    Ok(value) => value,
                    Err(error) => return Err(error.within(stringify!($name), stringify!($field))),
                };)*
                Ok(Self { $($field,)* })
            }
        }
    };
}

/// Declares a format's table of records: an enum over them, with `TABLE`, `decode`, `kind`, `encode` and
/// `value`. Each variant has the name of its [`record!`]. Arguments in parentheses go to the records that
/// ask for them.
///
/// ```
/// swathe_wire::record! {
///     /// Length of cable paid out.
///     pub struct Cable<'a> {
///         /// Length, m.
///         length: f32,
///     }
/// }
/// swathe_wire::records! {
///     /// Any record.
///     pub enum Body<'a> {
///         2100 => Cable "Cable counter",
///     }
/// }
/// assert_eq!(Body::decode(2100, &[0; 4])?.map(|body| body.kind()), Some(2100));
/// assert_eq!(Body::decode(7, &[0; 4])?, None);
/// # Ok::<(), swathe_wire::DecodeError>(())
/// ```
#[macro_export]
macro_rules! records {
    (
        $(#[doc = $doc:literal])*
        $vis:vis enum $name:ident<$lt:lifetime> $(($($arg:ident: $arg_type:ty),+))? {
            $($kind:literal => $record:ident $(($needs:expr))? $title:literal,)*
        }
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        $vis enum $name<$lt> {
            $(#[doc = concat!(stringify!($kind), ": ", $title, ".")] $record($record<$lt>),)*
        }

        $(
            impl $record<'_> {
                /// The number that identifies this type of record.
                #[allow(dead_code)]
                pub const KIND: u32 = $kind;
            }

            impl<$lt> From<$record<$lt>> for $name<$lt> {
                fn from(record: $record<$lt>) -> Self {
                    Self::$record(record)
                }
            }
        )*

        #[allow(dead_code, unused_parens)]
        impl<$lt> $name<$lt> {
            /// Every type.
            pub const TABLE: &'static [$crate::RecordInfo] =
                &[$($crate::RecordInfo::new($kind, $title, $record::DOC, <$record as $crate::Field>::SHAPE),)*];

            /// Decodes the body of a record of type `kind`; `None` if that type is not in the table.
            pub fn decode(
                kind: u32,
                bytes: &$lt [u8]
                $($(, $arg: $arg_type)+)?
            ) -> Result<Option<Self>, $crate::DecodeError> {
                let reader = &mut $crate::Reader::new(bytes);
                match kind {
                    $($kind => $crate::Decode::read(reader, ($($needs)?)).map(|r| Some(Self::$record(r))),)*
                    _ => Ok(None),
                }
            }

            /// The number that identifies its type.
            pub fn kind(&self) -> u32 {
                match self { $(Self::$record(_) => $kind,)* }
            }

            /// Appends its bytes.
            pub fn encode(&self, out: &mut Vec<u8>) {
                match self { $(Self::$record(record) => $crate::Field::encode(record, out),)* }
            }

            /// Its fields by name.
            pub fn value(&self) -> $crate::Value<'_> {
                match self { $(Self::$record(record) => $crate::Field::value(record),)* }
            }
        }
    };
}

/// Declares an open enum: an integer with named values, in which any other value survives.
///
/// ```
/// swathe_wire::codes! {
///     /// The shape of a pulse.
///     pub struct Pulse(u8) {
///         TONE = 0 "tone",
///         CHIRP = 1 "linear chirp",
///     }
/// }
/// assert_eq!((Pulse::CHIRP.name(), Pulse(9).name()), (Some("linear chirp"), None));
/// ```
#[macro_export]
macro_rules! codes {
    ($(#[doc = $doc:literal])* $vis:vis struct $name:ident($type:ty) { $($code:ident = $value:literal $title:literal,)* }) => {
        $crate::named_integer! {
            $(#[doc = $doc])* $vis $name($type) Code(i64) { $($code = $value $title,)* }
            this => $crate::Value::Code(this.0 as i64, this.name())
        }

        impl $name {
            /// The name of this value, if it has one.
            pub fn name(self) -> Option<&'static str> {
                Self::NAMES.iter().find(|(value, _)| *value == self.0 as i64).map(|(_, name)| *name)
            }
        }
    };
}

/// Declares a set of bits with named masks, in which any other bit survives.
///
/// ```
/// swathe_wire::flags! {
///     /// Which fields hold a measurement.
///     pub struct Valid(u16) {
///         HEADING = 0x01 "heading",
///         QUALITY = 0x0c "quality",
///     }
/// }
/// assert!(Valid(0x09).has(Valid::HEADING));
/// assert_eq!(Valid(0x09).get(Valid::QUALITY), 2);
/// ```
#[macro_export]
macro_rules! flags {
    ($(#[doc = $doc:literal])* $vis:vis struct $name:ident($type:ty) { $($code:ident = $value:literal $title:literal,)* }) => {
        $crate::named_integer! {
            $(#[doc = $doc])* $vis $name($type) Flags(u64) { $($code = $value $title,)* }
            this => $crate::Value::Flags(this.0 as u64, Self::NAMES)
        }

        #[allow(dead_code)]
        impl $name {
            /// Whether every bit of `mask` is set.
            #[inline]
            pub const fn has(self, mask: Self) -> bool {
                self.0 & mask.0 == mask.0
            }

            /// The number held in the bits of `mask`.
            #[inline]
            pub const fn get(self, mask: Self) -> $type {
                (self.0 & mask.0).unbounded_shr(mask.0.trailing_zeros())
            }

            /// These bits, and those of `mask` if `set`.
            #[must_use]
            pub const fn with(self, mask: Self, set: bool) -> Self {
                Self(if set { self.0 | mask.0 } else { self.0 })
            }
        }

        impl std::ops::BitOr for $name {
            type Output = Self;
            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }
    };
}

/// What [`codes!`] and [`flags!`] have in common.
#[doc(hidden)]
#[macro_export]
macro_rules! named_integer {
    (
        $(#[doc = $doc:literal])* $vis:vis $name:ident($type:ty) $shape:ident($wide:ty)
        { $($code:ident = $value:literal $title:literal,)* } $this:ident => $as_value:expr
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        $vis struct $name(pub $type);

        #[allow(dead_code)]
        impl $name {
            $(#[doc = $title] pub const $code: Self = Self($value);)*
            const NAMES: &'static [($wide, &'static str)] = &[$(($value, $title),)*];
        }

        impl $crate::Field for $name {
            const SHAPE: $crate::Shape = $crate::Shape::$shape(<$type as $crate::Number>::TYPE, Self::NAMES);
            fn blank() -> Self {
                Self(0)
            }
            #[inline]
            fn encode(&self, out: &mut Vec<u8>) {
                $crate::Field::encode(&self.0, out);
            }
            fn value(&self) -> $crate::Value<'_> {
                let $this = *self;
                $as_value
            }
        }

        impl $crate::Decode<'_> for $name {
            #[inline]
            fn read(reader: &mut $crate::Reader<'_>, (): ()) -> Result<Self, $crate::DecodeError> {
                reader.read().map(Self)
            }
        }
    };
}
