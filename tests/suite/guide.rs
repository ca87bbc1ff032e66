//! Each program of the guide prints what the guide says. `build.rs` copies them out of the page.

use std::cell::RefCell;

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

macro_rules! println {
    ($($words:tt)*) => {
        {
            let line = format!($($words)*);
            super::PRINTED.with_borrow_mut(|printed| printed.extend([line.as_str(), "\n"]));
        }
    };
}

macro_rules! program {
    ($name:ident, $printed:literal, { $($program:item)* }) => {
        mod $name {
            $($program)*

            #[test]
            fn prints_what_the_guide_says() {
                main().unwrap();
                assert_eq!(super::PRINTED.take(), $printed);
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/guide.rs"));
