; `separate_storage` of the last iteration's %q says nothing of the store in an earlier one.
; RUN: %opt -passes=octalias %s | lli | FileCheck %s
; CHECK: caught

declare void @llvm.assume(i1)
declare void @exit(i32) noreturn
declare i32 @puts(ptr)
@c = constant [7 x i8] c"caught\00"
define i32 @f(ptr noalias %pp, ptr noalias %qs, i32 %k) noinline {
e:
  %p0 = load ptr, ptr %pp
  %m = and i32 %k, 3
  store i32 %m, ptr %p0
  br label %h
h:
  %i = phi i64 [0,%e],[%n,%w]
  %qa = getelementptr ptr, ptr %qs, i64 %i
  %q = load ptr, ptr %qa
  %last = icmp eq i64 %i, 1
  br i1 %last, label %r, label %w
w:
  store i32 9, ptr %q
  %n = add i64 %i, 1
  br label %h
r:
  %p = load ptr, ptr %pp
  call void @llvm.assume(i1 true) ["separate_storage"(ptr %p, ptr %q)]
  %x = load i32, ptr %p
  %bad = icmp ugt i32 %x, 3
  br i1 %bad, label %fail, label %ok
fail:
  call i32 @puts(ptr @c)
  call void @exit(i32 0)
  unreachable
ok:
  ret i32 1
}
define i32 @main() {
  %a = alloca i32
  %b = alloca i32
  %pp = alloca ptr
  %qs = alloca [2 x ptr]
  store ptr %a, ptr %pp
  store ptr %a, ptr %qs
  %q1 = getelementptr ptr, ptr %qs, i64 1
  store ptr %b, ptr %q1
  %r = call i32 @f(ptr %pp, ptr %qs, i32 1)
  ret i32 %r
}
