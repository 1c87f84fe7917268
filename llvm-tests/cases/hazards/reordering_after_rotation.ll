; In one iteration the store overlaps only a load before it. But an exit parts the two, and once the loop is rotated
; the load belongs to the iteration before, where parallel metadata would let the store overtake it.
; RUN: %opt -passes=octalias -S %s | FileCheck %s

; CHECK-LABEL: @parted(
; CHECK-NOT: !llvm.access.group
define void @parted(ptr %a, i32 %count) {
entry:
  %n = zext i32 %count to i64
  br label %head
head:
  %k = phi i64 [ 0, %entry ], [ %next, %body ]
  %p = getelementptr inbounds i32, ptr %a, i64 %k
  %x = load i32, ptr %p
  %more = icmp slt i64 %k, %n
  br i1 %more, label %body, label %exit
body:
  %next = add nsw i64 %k, 1
  %far = add nsw i64 %next, %n
  %q = getelementptr inbounds i32, ptr %a, i64 %far
  %y = load i32, ptr %q
  %sum = add i32 %x, %y
  store i32 %sum, ptr %p
  br label %head
exit:
  ret void
}

; CHECK-LABEL: @together(
; CHECK: !llvm.access.group
define void @together(ptr %a, i32 %count) {
entry:
  %n = zext i32 %count to i64
  br label %head
head:
  %k = phi i64 [ 0, %entry ], [ %next, %body ]
  %more = icmp slt i64 %k, %n
  br i1 %more, label %body, label %exit
body:
  %p = getelementptr inbounds i32, ptr %a, i64 %k
  %x = load i32, ptr %p
  %next = add nsw i64 %k, 1
  %far = add nsw i64 %next, %n
  %q = getelementptr inbounds i32, ptr %a, i64 %far
  %y = load i32, ptr %q
  %sum = add i32 %x, %y
  store i32 %sum, ptr %p
  br label %head
exit:
  ret void
}
