; What is not modelled is lowered all the same, and the check that depends on it stays.
; RUN: %opt -passes='print<octalias>,octalias' -S %s | FileCheck %s
target datalayout = "e-p1:32:32-p2:64:64:64:32-ni:3"

declare void @fail() noreturn
declare i32 @thrower()
declare i32 @personality(...)
@global = global [4 x i32] zeroinitializer
@weak = extern_weak global i32

; CHECK-LABEL: @odd_values(
; CHECK: call void @fail
define void @odd_values(ptr addrspace(1) %near, ptr addrspace(3) %managed, <2 x ptr> %lanes, ptr %p, i128 %wide) {
  %a = load i32, ptr addrspace(1) %near
  %b = load atomic i32, ptr %p seq_cst, align 4
  %moved = getelementptr i32, <2 x ptr> %lanes, i32 %a
  %lane = extractelement <2 x ptr> %moved, i32 %b
  %scaled = getelementptr <vscale x 4 x i32>, ptr %lane, i64 1
  store <vscale x 4 x i32> zeroinitializer, ptr %scaled
  %far = getelementptr i8, ptr %scaled, i128 %wide
  %empty = getelementptr {}, ptr %far, i32 %a
  %c = load i64, ptr %empty
  %field = getelementptr i8, ptr addrspace(3) %managed, i64 %c
  call void @llvm.memcpy.p3.p0.i32(ptr addrspace(3) %field, ptr %p, i32 %a, i1 false)
  %d = add i64 %c, sub (i64 ptrtoint (ptr getelementptr (i32, ptr @global, i64 2) to i64), i64 ptrtoint (ptr @weak to i64))
  %bad = icmp eq i64 %d, 7
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}

; CHECK-LABEL: @odd_control(
; CHECK: call void @fail
define void @odd_control(ptr %target, i128 %wide, i1 %which) personality ptr @personality {
entry:
  indirectbr ptr %target, [label %left, label %right, label %left]
left:
  %l = phi i32 [ 0, %entry ], [ 0, %entry ], [ %r, %right ], [ %own, %dead ]
  %got = invoke i32 @thrower() to label %right unwind label %landing
right:
  %r = phi i32 [ undef, %entry ], [ %got, %left ]
  switch i128 %wide, label %left [ i128 18446744073709551616, label %test ]
dead:
  %own = add i32 %own, 1
  br label %left
landing:
  %caught = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %caught
test:
  br i1 %which, label %same, label %same
same:
  %bad = icmp eq i32 %r, 5
  br i1 %bad, label %fail, label %pass
fail:
  call void @fail()
  unreachable
pass:
  ret void
}
