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

/// How the driver describes a vector.
#[repr(C)]
struct Header<T> {
    data: *mut T,
    length: usize,
    capacity: usize,
}

/// Copies of the driver's vectors. They are copied back at the end of the run, also after a panic.
struct Lent<T: Copy + 'static> {
    headers: &'static mut [Header<T>],
    vectors: Vec<Vec<T>>,
}

#[inline(never)]
fn lend<T: Copy>(words: &[usize; 32], at: usize) -> Lent<T> {
    let headers: &mut [Header<T>] = unique(words, at);
    let copy = |header: &Header<T>| {
        let mut vector = Vec::with_capacity(header.capacity);
        // SAFETY: a header tells the truth of its elements.
        (0..header.length).for_each(|index| vector.push(unsafe { *header.data.add(index) }));
        vector
    };
    Lent { vectors: headers.iter().map(copy).collect(), headers }
}

impl<T: Copy> Drop for Lent<T> {
    #[inline(never)]
    fn drop(&mut self) {
        for (header, vector) in self.headers.iter_mut().zip(&self.vectors) {
            if vector.len() > vector.capacity() {
                print(vector.len());
            }
            for index in 0..header.length.max(vector.len()) {
                // SAFETY: the driver has room for all that a run pushes, and what was popped is still there.
                unsafe { *header.data.add(index) = *vector.as_ptr().add(index) };
            }
            header.length = vector.len();
        }
    }
}
