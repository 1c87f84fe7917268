; Once its check is gone, SimplifyCFG would merge `a` into `b`, and with it their addresses, which cannot be undone.
; RUN: %opt -passes=octalias,simplifycfg %s -o %t.bc 2>&1 | grep -q "injected panic"
; RUN: { lli %t.bc || echo "status $?"; } | FileCheck %s
; CHECK: status 5

@t = global [2 x ptr] [ptr blockaddress(@f, %a), ptr blockaddress(@f, %c)]
@other = global ptr blockaddress(@f, %b)
declare void @abort() noreturn
define i32 @f(i64 %k, i32 %x) "octalias-inject-panic"="3" {
entry:
  %m = and i32 %x, 7
  %q = getelementptr ptr, ptr @t, i64 %k
  %to = load ptr, ptr %q
  indirectbr ptr %to, [label %a, label %c]
a:
  %bad = icmp ugt i32 %m, 9
  br i1 %bad, label %fail, label %b
b:
  ret i32 5
c:
  %again = icmp eq i32 %m, 0
  br i1 %again, label %b, label %d
d:
  ret i32 %m
fail:
  call void @abort()
  unreachable
}
define i32 @main() {
  %r = call i32 @f(i64 0, i32 3)
  ret i32 %r
}
