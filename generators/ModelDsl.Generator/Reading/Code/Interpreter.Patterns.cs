using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Reading.Code;

internal sealed partial class Interpreter
{
    private Value Switch(ISwitchExpressionOperation choice, Value subject, int position)
    {
        if (position == choice.Arms.Length)
            return Throw(choice, choice.Type);
        var arm = choice.Arms[position];
        return branches.Fork(
            Match(arm.Pattern, arm.Guard, subject),
            () => Evaluate(arm.Value),
            () => Switch(choice, subject, position + 1)
        );
    }

    private void Switch(ISwitchOperation choice)
    {
        var subject = Evaluate(choice.Value);
        var outer = frame.Broken;
        frame.Broken = branches.NewCell(Value.False);

        // A variable that one section declares is in scope in all.
        foreach (var local in choice.Locals)
            Bind(local, Value.None);
        From(0);
        frame.Broken = outer;

        Value From(int position)
        {
            if (position == choice.Cases.Length)
                return Execute(
                    choice.Cases.FirstOrDefault(section => section.Clauses.Any(clause => clause.CaseKind == CaseKind.Default))?.Body ?? []
                );
            var section = choice.Cases[position];
            int matches = section.Clauses.Aggregate(Graph.False, (any, clause) =>
                branches.Fork(any, () => Value.True, () => new Scalar(Matches(clause))).Node
            );
            return branches.Fork(matches, () => Execute(section.Body), () => From(position + 1));
        }

        int Matches(ICaseClauseOperation clause) =>
            clause switch
            {
                ISingleValueCaseClauseOperation single => IsConstant(subject, single.Value),
                IPatternCaseClauseOperation pattern => Match(pattern.Pattern, pattern.Guard, subject),
                _ => Graph.False,
            };
    }

    private int Match(IPatternOperation pattern, IOperation? guard, Value subject) =>
        guard is null ? Match(pattern, subject) : branches.Fork(Match(pattern, subject), () => Evaluate(guard), () => Value.False).Node;

    private int Match(IPatternOperation pattern, Value subject)
    {
        switch (pattern)
        {
            case IDiscardPatternOperation:
                return Graph.True;
            case IConstantPatternOperation constant:
                return IsConstant(subject, constant.Value);
            case IRelationalPatternOperation relation:
                return operators.Binary(relation.OperatorKind, relation.InputType, subject, Evaluate(relation.Value), relation).Node;
            case INegatedPatternOperation negation:
                return arithmetic.Not(Match(negation.Pattern, subject));
            case IBinaryPatternOperation both:
                int left = Match(both.LeftPattern, subject),
                    right = Match(both.RightPattern, subject);
                return both.OperatorKind == BinaryOperatorKind.And ? arithmetic.And(left, right) : arithmetic.Or(left, right);
            case IDeclarationPatternOperation declaration when declaration.MatchesNull || CannotFail(declaration):
                if (declaration.DeclaredSymbol is { } variable)
                    Bind(variable, subject);
                return Graph.True;
            case IRecursivePatternOperation parts when CannotFail(parts):
                if (parts.DeclaredSymbol is { } whole)
                    Bind(whole, subject);
                return MatchParts(parts, subject);
            default:
                return context.Unsupported(pattern).Node;
        }
    }

    private static bool CannotFail(IPatternOperation pattern) =>
        pattern.InputType.IsValueType && pattern.InputType.Is(pattern.NarrowedType);

    private int MatchParts(IRecursivePatternOperation pattern, Value subject)
    {
        var items = Items(subject, pattern.DeconstructionSubpatterns.Length, pattern);
        int all = pattern
            .DeconstructionSubpatterns.Select((part, position) => Match(part, items[position]))
            .Aggregate(Graph.True, arithmetic.And);
        foreach (var property in pattern.PropertySubpatterns)
            all = arithmetic.And(all, Match(property.Pattern, Within(branches.NewCell(subject), () => Evaluate(property.Member))));
        return all;
    }

    private int IsConstant(Value subject, IOperation constant) =>
        constant.ConstantValue.Value is double.NaN
            ? arithmetic.Not(AreEqual(subject, subject, constant))
            : AreEqual(subject, Evaluate(constant), constant);
}
