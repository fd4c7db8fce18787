//! ISA-L has several names for most functions: one that picks an instruction set, a portable `_base`,
//! and one for each set. Here they are all the same function.

/// Defines a function, and exports it under each of the names.
macro_rules! export {
    ($($(#[$doc:meta])* [$($name:ident)+] $arguments:tt $(-> $result:ty)? $body:block)*) => {$(
        export!(@names [$(#[$doc])*] [$($name)+] $arguments [$($result)?] $body);
    )*};
    (@names $docs:tt [$($name:ident)+] $arguments:tt $result:tt $body:block) => {$(
        export!(@one $docs $name $arguments $result $body);
    )+};
    (@one [$(#[$doc:meta])*] $name:ident ($($argument:ident: $type:ty),*) [$($result:ty)?] $body:block) => {
        $(#[$doc])*
        ///
        /// # Safety
        ///
        /// Every table, array and buffer must be as long as the counts say, and an `index` below `k`.
        /// Nothing written may overlap a table, a matrix or an array of pointers that is read.
        #[unsafe(no_mangle)]
        pub unsafe extern "C-unwind" fn $name($($argument: $type),*) $(-> $result)? {
            /// A panic stops here, which leaves the outer function with nothing that could stop a cancellation.
            #[inline(never)]
            unsafe extern "C" fn body($($argument: $type),*) $(-> $result)? {
                // SAFETY: the caller vouches for the lengths.
                unsafe { $body }
            }
            let setting = $crate::cancellation::defer();
            // SAFETY: as above.
            let result = unsafe { body($($argument),*) };
            $crate::cancellation::restore(setting);
            result
        }
    };
}

pub(crate) use export;
