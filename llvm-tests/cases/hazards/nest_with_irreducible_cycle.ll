; In the cycle of `one` and `two`, the load of a[i] also comes after the store, so their statements cannot be parted.
; RUN: %opt -mcpu=skylake -passes=octalias -S %s | sed s/skylake/x86-64/ > %t.ll
; RUN: %plain-clang -w %t.ll -o %t && %t

target triple = "x86_64-unknown-linux-gnu"

define void @f(ptr noalias %a, ptr noalias %b, ptr noalias %c, i64 %n, i32 %times, i1 %skips) noinline {
entry:
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %next, %latch ]
  %next = add nuw nsw i64 %i, 1
  %ai = getelementptr inbounds i32, ptr %a, i64 %i
  %bi = getelementptr inbounds i32, ptr %b, i64 %i
  %bn = getelementptr inbounds i32, ptr %b, i64 %next
  %ci = getelementptr inbounds i32, ptr %c, i64 %i
  br i1 %skips, label %two, label %one
one:
  %left1 = phi i32 [ %times, %head ], [ %less, %two ]
  %x = load i32, ptr %ai
  %y = load i32, ptr %bi
  %sum = add i32 %x, %y
  store i32 %sum, ptr %ci
  br label %two
two:
  %left2 = phi i32 [ %times, %head ], [ %left1, %one ]
  store i32 %left2, ptr %ai
  %less = add i32 %left2, -1
  %again = icmp sgt i32 %less, 0
  br i1 %again, label %one, label %latch
latch:
  store i32 10, ptr %bn
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %head
exit:
  ret void
}

@a = global [101 x i32] zeroinitializer
@b = global [101 x i32] zeroinitializer
@c = global [101 x i32] zeroinitializer
@n = global i64 100

define i32 @main() {
  %n = load volatile i64, ptr @n
  call void @f(ptr @a, ptr @b, ptr @c, i64 %n, i32 3, i1 false)
  %got = load i32, ptr getelementptr (i32, ptr @c, i64 50)
  %wrong = sub i32 %got, 12
  ret i32 %wrong
}
