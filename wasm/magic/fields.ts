// A rule's own test. The field is read at `at`. `offset` is the same place as the rule's children count it, which
// differs inside a `use`.
import { Kind, Order, Printed, Relation } from '../../src/identify/builtin/codes';
import { testDer } from './der';
import { compareQuad, narrowed, orderOf, readInteger, readQuad, testFloat, testInteger } from './numbers';
import { testRegex } from './regex';
import { Rule } from './rule';
import { testSearch } from './search';
import { finding, print, subject } from './state';
import { printOwnText, testGuid, testPascalString, testString, testWideString } from './strings';

/** A field that is not there differs from anything. Its message shows what there is of it. */
export function missing(rule: Rule, offset: i32, at: i32): bool {
  if (rule.relation !== Relation.NotEqual) return false;
  finding.end = offset + rule.width + rule.textLength;
  if (i32(rule.kind) > Kind.Offset) printOwnText(rule);
  else {
    const value = rule.kind === Kind.Integer ? narrowed(rule, readInteger(at, rule.width, Order.Native)) : 0;
    print(Printed.Integer, value, 0);
  }
  return true;
}

/** As in libmagic, bounds are checked on `offset`. So a field inside a `use` may lie past the end, and reads as zeros. */
export function test(rule: Rule, offset: i32, at: i32): bool {
  if (rule.extent >= 0 && (offset < 0 || offset > subject.length - rule.extent)) return missing(rule, offset, at);
  finding.end = offset + rule.width;
  switch (i32(rule.kind)) {
    case Kind.Integer:
      return testInteger(rule, at);
    case Kind.Quad:
      return compareQuad(rule, readQuad(at, orderOf(rule.order)));
    case Kind.Float:
      return testFloat(rule, at);
    case Kind.Offset:
      return compareQuad(rule, i64(at));
    case Kind.String:
      return testString(rule, offset, at);
    case Kind.PascalString:
      return testPascalString(rule, offset, at);
    case Kind.WideString:
      return testWideString(rule, offset, at);
    case Kind.Search:
      return testSearch(rule, at);
    case Kind.Regex:
      return testRegex(rule, at);
    case Kind.Guid:
      return testGuid(rule, at);
    default:
      return testDer(rule, offset, at);
  }
}
