/// Declares a table of registers.
///
/// Each row becomes a [`Point`](crate::Point) type, with its indices as fields. The table's first line
/// says which models have its rows, and names a function that lists them for a [`Map`](crate::Map):
/// `fn rows<M: Bound>;` for a family, or `fn rows for OneModel;`. With `macro` in place of `fn`, the
/// table is for [`register_enum!`](crate::register_enum), which makes that list and an enum.
///
/// ```text
/// /// What it is, and the manual's table.
/// #[doc(alias = "the manual's term")]
/// Type<M>(Index: stride, Index: [offset, ...]) "{0}.name.{1}"
///     Table address [access] Role: Codec { setting: value, ... } with Context;
/// ```
///
/// | Part | Meaning |
/// | --- | --- |
/// | `<M>` | Only if an index depends on the model. |
/// | `as Name` | Optional, after the type: its variant in the enum, where two tables have a type of one name. |
/// | indices | Up to four, or none. Each has a stride, or an offset for each position. With a first stride of 0 the points share their registers. |
/// | name | In lower case, with dots between its parts. `{0}` is the first index's label. A part that comes out empty is dropped. |
/// | access | `r`, `w` or `rw`. In parentheses, only through a procedure: `r(w)`, `(r)`, `(w)`, `(rw)`. |
/// | role | A [`Role`](crate::Role). |
/// | codec | A [`Codec`](crate::codec::Codec), built as `Codec::NEW.setting(value)`. |
/// | `with` | Optional: the row that holds its scale, type or status. That row's indices are this one's first. |
///
/// The crate's front page has a whole example.
#[macro_export]
macro_rules! registers {
    ($visibility:vis fn $list:ident<$model:ident: $bound:path>; $($rows:tt)*) => {
        $crate::registers!(@table [$visibility fn $list] [$model: $bound] $model, $bound; $($rows)*);
    };
    ($visibility:vis fn $list:ident for $model:ty; $($rows:tt)*) => {
        $crate::registers!(@table [$visibility fn $list] [] $model, $crate::Model; $($rows)*);
    };
    (macro $list:ident<$model:ident: $bound:path>; $($rows:tt)*) => {
        $crate::registers!(@table [macro $list] [$model: $bound] $model, $bound; $($rows)*);
    };
    (macro $list:ident for $model:ty; $($rows:tt)*) => {
        $crate::registers!(@table [macro $list] [] $model, $crate::Model; $($rows)*);
    };

    (@table $list:tt $generics:tt $model:ty, $bound:path; $(
        $(#[doc = $doc:literal])+
        $(#[doc($($alias:tt)*)])*
        $point:ident $(<$m:ident>)? $(as $variant:ident)? $(($($index:ty: $step:tt),+))? $name:literal
            $table:ident $address:literal $access:tt $role:ident:
            $codec:ty { $($setting:ident: $value:expr),* $(,)? } $(with $context:ty)?;
    )*) => {
        $crate::registers!(@list $list $generics $([$($variant)? $point] $name $point $(<$m>)?),*);
        $(
            $(#[doc = $doc])+
            #[doc = ""]
            #[doc = concat!(
                "`", $name, "`: ", stringify!($table), " `", stringify!($address), "`",
                $($(" + `", stringify!($index), "` × `", stringify!($step), "`",)+)?
                ", access `", stringify!($access), "`, `", stringify!($codec), "`",
                $(", ", stringify!($setting), " `", stringify!($value), "`",)* "."
            )]
            $(#[doc($($alias)*)])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct $point $(<$m>)? $(($(pub $index),+))?;

            impl $(<$m: $bound>)? $crate::Point for $point $(<$m>)? {
                type Codec = $codec;
                const CODEC: &'static $codec = &<$codec>::NEW $(.$setting($value))*;
                const REGISTER: &'static $crate::Register = &$crate::Register::new::<$codec>(
                    $name,
                    ($crate::Table::$table, $address),
                    const { &[$($($crate::registers!(@axis $index, $step)),+)?] },
                    $crate::registers!(@access $access),
                    $crate::Role::$role,
                    &[$(<$context as $crate::Point>::REGISTER)?],
                    $crate::registers!(@erased $access [stringify!($point), concat!($($doc),+)]),
                );

                $crate::registers!(@fields [] [0 1 2 3] $($($index),+)?);
            }

            $crate::registers!(@mark PointOf $generics $model, $point $(<$m>)?);
            $crate::registers!(@allow $access $generics $model, $point $(<$m>)?);
        )*
    };

    (@list [macro $list:ident] $generics:tt $($variant:tt $name:literal $point:ident $(<$m:ident>)?),*) => {
        // Hands the rows back to `register_enum!`, which alone knows the path of this module.
        macro_rules! $list {
            ($module:tt $of:ident $state:tt) => {
                $crate::register_enum! { @rows $state $(
                    $variant $name $crate::register_enum!(@type $module $of $point $($m)?),
                )* }
            };
        }
        #[allow(unused_imports, reason = "a use in the same module needs no path")]
        pub(crate) use $list;
    };
    (@list [$visibility:vis fn $list:ident] [$($generics:tt)*] $($variant:tt $name:literal $point:ty),*) => {
        $visibility const fn $list<$($generics)*>() -> &'static [&'static $crate::Register] {
            const { &[$(<$point as $crate::Point>::REGISTER),*] }
        }
    };

    (@axis $index:ty, [$($offset:expr),+]) => { $crate::Axis::listed::<$index>(&[$($offset),+]) };
    (@axis $index:ty, $stride:expr) => { $crate::Axis::strided::<$index>($stride) };

    // Takes one field number for each index.
    (@fields [$($field:tt)*] [$next:tt $($spare:tt)*] $index:ty $(, $rest:ty)*) => {
        $crate::registers!(@fields [$($field)* $next] [$($spare)*] $($rest),*);
    };
    (@fields [$($field:tt)*] $spare:tt) => {
        #[inline]
        fn entry(self) -> $crate::Entry {
            $crate::Entry::new(Self::REGISTER, &[$($crate::Index::position(self.$field)),*])
        }

        fn from_positions(_entry: $crate::Entry) -> Option<Self> {
            Some(Self { $($field: _entry.index($field)?),* })
        }
    };

    (@access [r]) => { $crate::registers!(@ways Plain No) };
    (@access [w]) => { $crate::registers!(@ways No Plain) };
    (@access [rw]) => { $crate::registers!(@ways Plain Plain) };
    (@access [r(w)]) => { $crate::registers!(@ways Plain Procedure) };
    (@access [(r)]) => { $crate::registers!(@ways Procedure No) };
    (@access [(w)]) => { $crate::registers!(@ways No Procedure) };
    (@access [(rw)]) => { $crate::registers!(@ways Procedure Procedure) };
    (@ways $read:ident $write:ident) => { $crate::Access { read: $crate::Way::$read, write: $crate::Way::$write } };

    (@erased [r] $doc:expr) => { $crate::codec::Erased::read_only($doc, Self::CODEC) };
    (@erased [(r)] $doc:expr) => { $crate::codec::Erased::read_only($doc, Self::CODEC) };
    (@erased $access:tt $doc:expr) => { $crate::codec::Erased::writable($doc, Self::CODEC) };

    (@allow [r] $($rest:tt)*) => { $crate::registers!(@mark Readable $($rest)*); };
    (@allow [w] $($rest:tt)*) => { $crate::registers!(@mark Writable $($rest)*); };
    (@allow [(w)] $($rest:tt)*) => { $crate::registers!(@mark GuardedWrite $($rest)*); };
    (@allow [rw] $($rest:tt)*) => { $crate::registers!(@allow [r] $($rest)*); $crate::registers!(@allow [w] $($rest)*); };
    (@allow [r(w)] $($rest:tt)*) => { $crate::registers!(@allow [r] $($rest)*); $crate::registers!(@allow [(w)] $($rest)*); };
    (@allow [(rw)] $($rest:tt)*) => { $crate::registers!(@allow [(w)] $($rest)*); };
    (@allow [(r)] $($rest:tt)*) => {};
    (@mark $marker:ident [$($generics:tt)*] $model:ty, $point:ty) => {
        impl<$($generics)*> $crate::$marker<$model> for $point {}
    };
}
