using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Reading;

namespace ModelDsl.Generator;

/// <summary>Warns of a call that only makes a changed copy, as all that state a problem do, and whose result is not kept.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class DroppedResultAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => [Faults.DroppedResult];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.EnableConcurrentExecution();
        context.RegisterOperationAction(Check, OperationKind.ExpressionStatement);
    }

    private static void Check(OperationAnalysisContext context)
    {
        // The only statement of a lambda without parameters or of a try block may be there for what it throws.
        var statement = (IExpressionStatementOperation)context.Operation;
        bool isProbe =
            statement.Parent is IBlockOperation { Parent: IAnonymousFunctionOperation { Symbol.Parameters: [] } or ITryOperation } block
            && block.Operations.Count(operation => operation is not IReturnOperation { IsImplicit: true }) == 1;
        var expression = (statement.Operation as IConditionalAccessOperation)?.WhenNotNull ?? statement.Operation;
        if (isProbe || expression is not IInvocationOperation { TargetMethod: { IsStatic: false } method })
            return;
        if (IsImmutable(method.ContainingType) && IsImmutable(method.ReturnType))
            context.ReportDiagnostic(
                Diagnostic.Create(Faults.DroppedResult, statement.Operation.Syntax.GetLocation(), method.Name, method.ReturnType.Name)
            );
    }

    private static bool IsImmutable(ITypeSymbol type) =>
        type.Lineage().Any(level => level.Name is "Problem" or "Constraint" or "Scenarios" or "Solver" && level.IsIn("ModelDsl"));
}
