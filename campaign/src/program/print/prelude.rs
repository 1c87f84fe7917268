// What every generated Rust program starts with. All that is unsafe is here, where the driver's call comes in.
use std::cell::Cell;

unsafe extern "C" {
    safe fn print(value: usize);
    safe fn record_failure(first: usize, second: usize);
    fn print_bytes(bytes: *const u8, count: usize);
}

fn print_array<T>(array: &[T]) {
    // SAFETY: the elements are numbers, so each of their bytes may be read.
    unsafe { print_bytes(array.as_ptr().cast(), size_of_val(array)) }
}

#[cold]
#[inline(never)]
fn fail(site: usize, value: usize) -> ! {
    panic!("check {site} failed on {value}")
}

// SAFETY of both: the driver passes the address and the length of a slice. Only slices of cells share a buffer.
fn shared<'a, T>(words: &[usize; 32], at: usize) -> &'a [T] {
    unsafe { std::slice::from_raw_parts(words[at] as *const T, words[at + 1]) }
}

fn unique<'a, T>(words: &[usize; 32], at: usize) -> &'a mut [T] {
    unsafe { std::slice::from_raw_parts_mut(words[at] as *mut T, words[at + 1]) }
}

/// Calls a program. If it panics, tells the driver the first two numbers of the message.
#[inline(never)]
fn attempt(words: &[usize; 32], program: fn(&[usize; 32]) -> usize) -> usize {
    std::panic::set_hook(Box::new(|panic| {
        let mut numbers = panic.payload_as_str().unwrap_or("").split(' ').filter_map(|word| word.parse().ok());
        record_failure(numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
    }));
    std::panic::catch_unwind(|| program(words)).unwrap_or(0)
}
