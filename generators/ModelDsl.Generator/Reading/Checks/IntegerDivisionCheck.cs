using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;

namespace ModelDsl.Generator.Reading.Checks;

/// <summary>Warns of <c>1 / 2 * x</c>: a quotient of integers that is converted to a real number without a cast.</summary>
internal static class IntegerDivisionCheck
{
    public static void Run(IOperation code, Reporter reporter, Action<IFieldSymbol> checkConstant)
    {
        foreach (var operation in code.DescendantsAndSelf())
        {
            if (operation is IFieldReferenceOperation { Field: { IsConst: true } constant } && constant.Type.IsDouble())
                checkConstant(constant);
            if (
                operation is IBinaryOperation { OperatorKind: BinaryOperatorKind.Divide } division
                && division.Type.IsInteger()
                && !IsExact(division)
                && BecomesReal(division)
            )
                reporter.Report(Faults.IntegerDivision, division.Syntax.GetLocation(), Reporter.Quote(division.Syntax));
        }
    }

    private static bool IsExact(IBinaryOperation division)
    {
        static long? Known(IOperation operand) =>
            operand.ConstantValue is { HasValue: true, Value: { } value } ? Convert.ToInt64(value, CultureInfo.InvariantCulture) : null;
        return Known(division.RightOperand) is { } divisor && (divisor is 0 or 1 or -1 || Known(division.LeftOperand) % divisor == 0);
    }

    private static bool BecomesReal(IOperation quotient) =>
        quotient.Parent switch
        {
            IConversionOperation conversion => conversion.IsImplicit && conversion.Type.IsDouble(),
            IUnaryOperation
            or IBinaryOperation { OperatorKind: BinaryOperatorKind.Add or BinaryOperatorKind.Subtract or BinaryOperatorKind.Multiply } =>
                BecomesReal(quotient.Parent),
            _ => false,
        };
}
