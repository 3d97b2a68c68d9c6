//! Keiki against other people's Modbus. Run it with `cargo xtask interop`.

/// Makes each function of a `Link` a test over each of these links.
macro_rules! over {
    ([$($module:ident: $link:ident),*] $tests:tt) => {$(
        mod $module {
            over!($link $tests);
        }
    )*};
    ($link:ident [$($test:ident),* $(,)?]) => {$(
        #[test]
        fn $test() {
            super::$test(keiki_interop::Link::$link);
        }
    )*};
}

mod command_to_pymodbus;
mod library_to_pymodbus;
mod mbpoll_to_simulator;
mod pymodbus_to_simulator;
