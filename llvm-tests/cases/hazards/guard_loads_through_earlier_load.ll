; Only the stretch uses %v, but it must not move in: the guard needs it to load %l.
; RUN: %opt -mtriple=x86_64 -passes=octalias -pass-remarks=octalias -S %s 2>&1 | FileCheck %s

; CHECK: skips 13 checks and makes 1 load only once
declare void @abort() noreturn
declare i64 @g()
define void @f(ptr noalias %o, ptr %w, i64 %n) {
entry:
  br label %head
head:
  %i = call i64 @g()
  %v = load ptr, ptr %w
  %c = icmp ult i64 %i, %n
  br i1 %c, label %b0, label %fail
b0:
  %l = load i64, ptr %v
  %d = icmp ult i64 %i, %l
  br i1 %d, label %b1, label %fail
b1:
  %i1 = add i64 %i, 1
  %c1 = icmp ult i64 %i1, %n
  store i8 1, ptr %o
  br i1 %c1, label %b2, label %fail
b2:
  %i2 = add i64 %i, 2
  %c2 = icmp ult i64 %i2, %n
  store i8 2, ptr %o
  br i1 %c2, label %b3, label %fail
b3:
  %i3 = add i64 %i, 3
  %c3 = icmp ult i64 %i3, %n
  store i8 3, ptr %o
  br i1 %c3, label %b4, label %fail
b4:
  %i4 = add i64 %i, 4
  %c4 = icmp ult i64 %i4, %n
  store i8 4, ptr %o
  br i1 %c4, label %b5, label %fail
b5:
  %i5 = add i64 %i, 5
  %c5 = icmp ult i64 %i5, %n
  store i8 5, ptr %o
  br i1 %c5, label %b6, label %fail
b6:
  %i6 = add i64 %i, 6
  %c6 = icmp ult i64 %i6, %n
  store i8 6, ptr %o
  br i1 %c6, label %b7, label %fail
b7:
  %i7 = add i64 %i, 7
  %c7 = icmp ult i64 %i7, %n
  store i8 7, ptr %o
  br i1 %c7, label %b8, label %fail
b8:
  %i8 = add i64 %i, 8
  %c8 = icmp ult i64 %i8, %n
  store i8 8, ptr %o
  br i1 %c8, label %b9, label %fail
b9:
  %i9 = add i64 %i, 9
  %c9 = icmp ult i64 %i9, %n
  store i8 9, ptr %o
  br i1 %c9, label %b10, label %fail
b10:
  %i10 = add i64 %i, 10
  %c10 = icmp ult i64 %i10, %n
  store i8 10, ptr %o
  br i1 %c10, label %b11, label %fail
b11:
  %i11 = add i64 %i, 11
  %c11 = icmp ult i64 %i11, %n
  store i8 11, ptr %o
  br i1 %c11, label %b12, label %fail
b12:
  br label %head
fail:
  call void @abort()
  unreachable
}
