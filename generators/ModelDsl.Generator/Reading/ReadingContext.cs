using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Libraries;
using ModelDsl.Generator.Reading.Code;

namespace ModelDsl.Generator.Reading;

/// <summary>What the reading of one model shares.</summary>
internal sealed class ReadingContext
{
    public ReadingContext(LinkedProject project, INamedTypeSymbol model, CancellationToken cancellation)
    {
        Project = project;
        Model = model;
        Reporter = new(project, model.Locations[0]);
        Sources = new(project, model, Reporter, cancellation);
        Graph = new(new Budget(Budget.ValueOperations, "distinct operations", cancellation));
        ChecksUnits = IsSet("CheckUnits");
        Arithmetic = new(Graph) { KeepsOnes = ChecksUnits };
        Steps = new(Budget.ReadingSteps, "steps of reading", cancellation);
        Quantities = new(Budget.Quantities, "quantities", cancellation);
    }

    public LinkedProject Project { get; }

    public Compilation Compilation => Project.Compilation;

    public INamedTypeSymbol Model { get; }

    public bool ChecksUnits { get; }

    public Reporter Reporter { get; }

    public Sources Sources { get; }

    public Graph Graph { get; }

    public Arithmetic Arithmetic { get; }

    public Budget Steps { get; }

    public Budget Quantities { get; }

    /// <summary>The code that first made a node, for the operations that a message may have to name.</summary>
    public Dictionary<int, SyntaxNode> Sites { get; } = [];

    /// <summary>Whether the model's attribute turns a setting on.</summary>
    public bool IsSet(string name) =>
        Model
            .GetAttributes()
            .Where(attribute => attribute.AttributeClass.IsNamed("ModelDsl", "ModelAttribute"))
            .Any(attribute => attribute.NamedArguments.Any(setting => setting.Key == name && setting.Value.Value is true));

    /// <summary>A node as a value, remembering where it came from.</summary>
    public Scalar Made(int node, IOperation at)
    {
        if (Graph[node].IsLeaf() || (Graph[node] is Op.Add or Op.Subtract or Op.Multiply && !ChecksUnits))
            return new(node);

        // A comparison may be negated.
        int named = Graph[node] == Op.Not ? Graph.Operand(node, 0) : node;
        if (!Sites.ContainsKey(named))
            Sites[named] = at.Syntax;
        return new(node);
    }

    /// <summary>Reports an error, and gives the value that lets reading go on without more of them.</summary>
    public Scalar Fail(DiagnosticDescriptor fault, IOperation at, params object[] arguments)
    {
        Reporter.Report(fault, at.Syntax.GetLocation(), arguments);
        return Value.Invalid;
    }

    public Scalar Unsupported(IOperation at, string what, string advice) => Fail(Faults.Unsupported, at, what, advice);

    public Scalar UnknownClass(ISymbol member, IOperation at) =>
        Unsupported(
            at,
            $"'{member.Short()}' of an object whose class is not known at compile time",
            "Declare the member with the class that it holds or with a type parameter, or create the object in its initializer"
        );

    public Scalar Unsupported(IOperation at) =>
        Unsupported(
            at,
            $"'{Reporter.Quote(at.Syntax)}'",
            at is Microsoft.CodeAnalysis.Operations.IInvalidOperation
                ? "It must compile without the output of any source generator"
                : "Write it with numbers, arrays, tuples, branches, counted loops and helper methods, or compute it beforehand "
                    + "into a readonly field"
        );
}
