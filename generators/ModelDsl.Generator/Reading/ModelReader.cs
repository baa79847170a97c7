using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Libraries;
using ModelDsl.Generator.Reading.Checks;
using ModelDsl.Generator.Reading.Code;
using ModelDsl.Generator.Reading.Members;
using ModelDsl.Generator.Reading.Reduction;
using ModelDsl.Generator.Switching;

namespace ModelDsl.Generator.Reading;

/// <param name="Name">The class, as code.</param>
/// <param name="Location">Its name in the source.</param>
/// <param name="Model">What to generate, if anything can be.</param>
/// <param name="Diagnostics">Its faults.</param>
/// <param name="Embedded">The classes that are its parts and bases, as code.</param>
/// <param name="CallSites">The line of each place that calls an external function.</param>
/// <param name="UsedTrees">The files whose code it rests on, or in which it has a place.</param>
internal sealed record ReadResult(
    string Name,
    Location Location,
    ModelDefinition? Model,
    IReadOnlyList<Diagnostic> Diagnostics,
    IReadOnlyList<string> Embedded,
    EquatableArray<SourceLine> CallSites,
    HashSet<SyntaxTree> UsedTrees
);

/// <summary>Reads a model class into its definition.</summary>
internal static class ModelReader
{
    public static ReadResult Read(LinkedProject project, SyntaxNode syntax, CancellationToken cancellation)
    {
        var type = (INamedTypeSymbol)project.Compilation.GetSemanticModel(syntax.SyntaxTree).GetDeclaredSymbol(syntax, cancellation)!;
        var context = new ReadingContext(project, type, cancellation);
        var interpreter = new Interpreter(context);
        var scanner = new MemberScanner(context, interpreter);
        var callSites = new CallSites(context);
        TypeDefinition? declaration = null;
        List<AnnotatedMember> members = [];
        ModelDefinition? model = null;
        var failure = Isolation.Run(() =>
        {
            // An abstract model has no instance of its own: each class that derives from it is read as a whole.
            declaration = ClassReader.Read(context);
            if (type.IsAbstract || type.IsStatic || type.IsGenericType)
                return;
            members = scanner.Scan(type)!;
            var layout = new Layout(context, interpreter, members);
            var equations = new Equations(context, interpreter, layout);
            var slots = new Slots(interpreter.Instance.Inputs);
            bool hasHighIndex = StructureCheck.Run(context, layout, equations, slots);
            var jumps = JumpCheck.Run(context, equations, slots);
            UnitCheck.Run(context, layout, equations);
            bool reformulates = (hasHighIndex || context.IsSet("Eliminate")) && !context.Reporter.HasErrors;
            var changes = reformulates ? new Reformulation(context, layout, equations, slots).Run() : null;
            ResetReader.RefuseTiedStates(context, equations, slots);
            if (declaration is null || context.Reporter.HasErrors)
                return;
            if (changes is { IsEmpty: false })
                (model, callSites) = ReadAgain(new(project, type, cancellation), declaration, changes);
            else
                model = Define(context, declaration, members, interpreter.Instance, layout, equations, jumps, callSites);
        });

        context.Reporter.IsMuted = false;

        // Code that does not compile has shapes that no valid code has, and a failure on it is not the generator's.
        if (failure?.Fault == Faults.Failure && context.Sources.CompilerError() is { } error)
            context.Reporter.Report(Faults.Unsupported, error.Location, "code that does not compile", "Correct the compiler's error here");
        else if (failure is not null)
            context.Reporter.Report(failure.Fault, type.Locations[0], type.Name, failure.Detail);
        if (declaration is not null && !type.IsAbstract)
            model ??= Incomplete(declaration, Handles(members));
        return new(
            type.Code(),
            type.Locations[0],
            model,
            context.Reporter.Diagnostics,
            [.. scanner.Embedded.Select(embedded => embedded.Code())],
            new(callSites.Lines),
            [
                .. context.Sources.UsedTrees,
                .. type
                    .Locations.Concat(context.Reporter.Diagnostics.Select(diagnostic => diagnostic.Location))
                    .Select(place => place.SourceTree!),
            ]
        );
    }

    /// <summary>A model with handles and nothing else, so that its own errors are the only ones.</summary>
    public static ModelDefinition Incomplete(TypeDefinition type, EquatableArray<HandleDefinition> handles) =>
        new(type, handles, new([]), new(new([]), new([]), new([])), null);

    /// <summary>Reads a model that has passed its checks, with slots for the unknowns that it has after its reformulation.</summary>
    private static (ModelDefinition, CallSites) ReadAgain(ReadingContext context, TypeDefinition type, UnknownChanges changes)
    {
        var interpreter = new Interpreter(context);
        var members = new MemberScanner(context, interpreter).Scan(context.Model)!;
        var layout = new Layout(context, interpreter, members, changes);
        var equations = new Equations(context, interpreter, layout);
        var repeated = new Reformulation(context, layout, equations, new(interpreter.Instance.Inputs)).Run();
        if (!repeated.Eliminated.SetEquals(changes.Eliminated) || !repeated.Added.SequenceEqual(changes.Added))
            throw new InvalidOperationException("The second reading led to other unknowns than the first.");

        var callSites = new CallSites(context);
        var jumps = JumpCheck.Run(context, equations, new(interpreter.Instance.Inputs));
        var model = Define(context, type, members, interpreter.Instance, layout, equations, jumps, callSites);

        // The class computes with the guesses of the unknowns that are gone, so its own values are no longer the kernels'.
        return (changes.Eliminated.Count == 0 ? model : model with { Instance = model.Instance with { OwnValues = new([]) } }, callSites);
    }

    private static ModelDefinition Define(
        ReadingContext context,
        TypeDefinition type,
        List<AnnotatedMember> members,
        InstanceReader instance,
        Layout layout,
        Equations equations,
        HashSet<int> jumps,
        CallSites callSites
    )
    {
        jumps = [.. jumps.Select(new BoundContinuation(context, instance).Apply(equations))];
        var hazards = new Hazards(context);
        var expressions = Gather(equations.All.Select(entry => entry.Quantity with { Hazards = hazards.Of(entry.Row.Node) }));
        var functions = instance.Definition.Functions;
        var kernels = equations.Kernels.Select(kernel =>
        {
            int[] nodes = [.. kernel.Rows.Select(row => row.Node)];
            var (graph, rows, calls) = KernelDefinition.Extract(context.Graph, nodes, callSites.In(nodes, functions));
            context.Steps.Spend(graph.Count);
            return new KernelDefinition(kernel.Name, graph, new(rows), new(kernel.Rows.Select(row => row.Name)), new(calls));
        });
        var ownValues = OwnValues.Statements(layout, instance.Accessors);
        instance.CheckLibraries();
        return new(
            type,
            Handles(members),
            new([.. instance.Inputs, .. expressions]),
            instance.Definition with
            {
                OwnValues = ownValues,
            },
            new(kernels)
        )
        {
            Held = HeldModel.Define(context, equations, instance.Inputs, jumps),
            Delayed = new(equations.Delayed),
            NextValues = new(equations.NextValues),
        };
    }

    // Consecutive elements of an indexed expression are described once, unless they differ in their hazards.
    private static List<QuantityDefinition> Gather(IEnumerable<QuantityDefinition> scalars)
    {
        List<QuantityDefinition> gathered = [];
        foreach (var scalar in scalars)
        {
            int bracket = scalar.Name.LastIndexOf('[');
            if (!scalar.Name.EndsWith("]", StringComparison.Ordinal))
            {
                gathered.Add(scalar);
                continue;
            }

            int index = int.Parse(scalar.Name.Substring(bracket + 1).TrimEnd(']'), System.Globalization.CultureInfo.InvariantCulture);
            var element = scalar with { Name = scalar.Name.Substring(0, bracket), Length = 1, FirstIndex = index };
            if (gathered is [.., { Length: { } length } last] && element == Successor(last, length))
                gathered[^1] = last with { Length = length + 1 };
            else
                gathered.Add(element);
        }

        return gathered;
    }

    /// <summary>The element that would continue a run of elements.</summary>
    private static QuantityDefinition Successor(QuantityDefinition run, int length) =>
        run with
        {
            Length = 1,
            FirstIndex = run.FirstIndex + length,
            Row = run.Row + length,
        };

    private static EquatableArray<HandleDefinition> Handles(IEnumerable<AnnotatedMember> members) =>
        new(
            members
                .Where(member => member.Symbol.CanBeReferencedByName && member.Kind != Kind.Reset)
                .Select(member => new HandleDefinition(
                    member.Name,
                    member.IsIndexed ? Math.Max(member.Length ?? 0, 0) : null,
                    member.Kind == Kind.Time,
                    member.Kind == Kind.Part ? Handles(member.Members) : null
                ))
        );
}
