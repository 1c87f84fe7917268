// Lengths and cursors that live in a structure. No check stays; with `SLACK` at 1, each function keeps one.
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s | not grep panic_bounds_check
// RUN: %rustc -O --crate-type=lib --emit=llvm-ir -o - %s --cfg near_miss | FileCheck %s

const SLACK: usize = cfg!(near_miss) as usize;

pub struct Lexer<'a> {
    text: &'a [u8],
    position: usize,
    tokens: Vec<u32>,
}

// Growing the vector changes neither the text nor the position.
// CHECK-LABEL: @push_each(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn push_each(lexer: &mut Lexer) {
    if lexer.position > lexer.text.len() + SLACK { return }
    while lexer.position != lexer.text.len() {
        lexer.tokens.push(lexer.text[lexer.position].into());
        lexer.position += 1;
    }
}

pub struct Stack {
    items: [u32; 32],
    top: usize,
}

// A store to the items misses the cursor beside them.
// CHECK-LABEL: @replay(
// CHECK: call {{.*}}panic_bounds_check
#[no_mangle]
pub fn replay(stack: &mut Stack, operations: &[u32]) {
    stack.top = 0;
    for &operation in operations {
        if operation == 0 && stack.top > 0 {
            stack.top -= 1;
            stack.items[stack.top] = 0;
        } else if stack.top != 32 + SLACK {
            stack.items[stack.top] = operation;
            stack.top += 1;
        }
    }
}
