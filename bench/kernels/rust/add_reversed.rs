// One index falls while the other rises.
// run: n=2048 m=3000
#[inline(never)]
#[unsafe(no_mangle)]
pub fn add_reversed(output: &mut [u32], input: &[u32], n: usize, last: usize) {
    for i in 0..n {
        output[i] += input[last - i];
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn run(a: &mut [u32; 1 << 17], n: u32, m: u32) {
    let (output, input) = a.split_at_mut(n as usize + 16);
    add_reversed(output, &input[..4 * n as usize], n as usize, m as usize);
}
