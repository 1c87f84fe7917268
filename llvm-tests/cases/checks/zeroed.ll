; Memory that is allocated as zero holds zero, but a reallocation that zeroes keeps what was there.
; RUN: %opt -passes=octalias-fields -S %s | FileCheck %s
declare void @abort() noreturn
declare noalias ptr @obtain(i64) allocsize(0) allockind("alloc,zeroed")
declare noalias ptr @extend(ptr allocptr, i64) allocsize(1) allockind("realloc,zeroed")

; CHECK-LABEL: define internal void @read_obtained(
; CHECK-NOT: call void @abort
; CHECK: {{^}}}
define internal void @read_obtained(ptr %p) {
  %n = load i32, ptr %p
  %large = icmp ugt i32 %n, 7
  br i1 %large, label %fail, label %done
fail:
  call void @abort()
  unreachable
done:
  ret void
}

define void @obtained(ptr %old) {
  %p = call noalias ptr @obtain(i64 8)
  call void @read_obtained(ptr %p)
  ret void
}

; CHECK-LABEL: define internal void @read_extended(
; CHECK: call void @abort
; CHECK: {{^}}}
define internal void @read_extended(ptr %p) {
  %n = load i32, ptr %p
  %large = icmp ugt i32 %n, 7
  br i1 %large, label %fail, label %done
fail:
  call void @abort()
  unreachable
done:
  ret void
}

define void @extended(ptr %old) {
  %p = call noalias ptr @extend(ptr %old, i64 8)
  call void @read_extended(ptr %p)
  ret void
}
