using ModelDsl.Generator.Definitions;
using static ModelDsl.Generator.Definitions.CSharpText;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes the descriptor. It is nested in the model, so that it can read private members.</summary>
internal sealed class DescriptorWriter(CodeWriter writer, ModelDefinition model, IReadOnlyList<string> kernelClasses)
{
    private const int StatementsInMethod = 200;

    private readonly TypeDefinition type = model.Type;
    private HashSet<string>? piecewise;

    public void Write()
    {
        writer.Gap();
        writer.Line($"{Contract}.ModelDescriptor {ModelInterface}.Descriptor => {type.DescriptorName}.Instance;");
        writer.Gap();
        using (writer.Block($"private sealed class {type.DescriptorName} : {Contract}.ModelDescriptor"))
        {
            writer.Line($"public static readonly {type.DescriptorName} Instance = Create();");
            WriteCreate();
            writer.Gap();
            string shapes = Shapes(kernelClasses.Take(model.Kernels?.Count ?? 0));
            writer.Line($"private {type.DescriptorName}() : base(typeof({type.FullName}), Describe(new()), [{shapes}]) {{ }}");
            Method(
                $"private static {Contract}.QuantityInfo[] Describe({Contract}.QuantityList list)",
                "Describe",
                $"{Contract}.QuantityList list",
                "list",
                [],
                [
                    .. model.Quantities.Select(Describe),
                    .. model.Delayed.Select(link => $"list.Delay({Literal(link.Name)}, {Literal(link.Source)}, {Literal(link.By)});"),
                    .. model.NextValues.Select(link => $"list.Next({Literal(link.State)}, {Literal(link.Value)});"),
                ],
                "return list.ToArray();"
            );
            if (model.Kernels is { } kernels)
                WriteMembers(new(kernels.Concat(model.Held?.Kernels ?? new([]))));
            else
                WriteRefusal();
            if (model.Held is { } held)
                WriteSwitches(held);
        }
    }

    // The call that an earlier library lacks is in a method of its own, since that fails when it is compiled.
    private void WriteCreate()
    {
        string message = $"{type.Name} was compiled with a later release of ModelDsl than the program runs with. Reference that release.";
        writer.Gap();
        writer.Line(
            "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]"
        );
        writer.Line($"private static void Require() => {Contract}.InstanceChecks.{ContractMarker}();");
        writer.Gap();
        using (writer.Block($"private static {type.DescriptorName} Create()"))
        {
            writer.Line("try { Require(); }");
            writer.Line(
                $"catch (global::System.MissingMethodException) {{ throw new global::System.NotSupportedException({Literal(message)}); }}"
            );
            writer.Line("return new();");
        }
    }

    // A project that sees the library's internals must override with both modifiers.
    private string Override => model.Type.SeesInternals ? "protected internal override" : "protected override";

    private string ReadHeader => $"{Override} void Read({ModelInterface} instance, global::System.Span<double> inputs)";

    private string CreateHeader => $"{Override} {Contract}.Kernel<TLanes> CreateKernel<TLanes>(int index, {ModelInterface} instance)";

    private string Cast => $"{type.FullName} model = ({type.FullName})instance;";

    private static string Shapes(IEnumerable<string> classes) =>
        string.Join(", ", classes.Select(kernel => $"{KernelWriter.DataClass(kernel)}.Shape()"));

    private static string Describe(SwitchDefinition each)
    {
        var traits = new[]
        {
            (each.OnState, "OnState"),
            (each.IsStaircase, "IsStaircase"),
            (each.Resets, "Resets"),
            (each.CanRest, "CanRest"),
        };
        string settings = string.Concat(traits.Where(trait => trait.Item1).Select(trait => $" {trait.Item2} = true,"));
        return $"switches.Add(new({Literal(each.Text)}, [{string.Join(", ", each.Kernels)}]) {{{settings} }});";
    }

    private string Describe(QuantityDefinition quantity)
    {
        List<string> settings = [];
        if (!double.IsNegativeInfinity(quantity.Min))
            settings.Add($"Min = {Literal(quantity.Min)}");
        if (!double.IsPositiveInfinity(quantity.Max))
            settings.Add($"Max = {Literal(quantity.Max)}");
        if (!double.IsNaN(quantity.Nominal))
            settings.Add($"Nominal = {Literal(quantity.Nominal)}");
        if (quantity.Unit is not null)
            settings.Add($"Unit = {Literal(quantity.Unit)}");
        if (quantity.Free)
            settings.Add("Free = true");
        if (quantity.Integer)
            settings.Add("Integer = true");
        if (quantity.Integer && (piecewise ??= PiecewiseInputs.Of(model)).Contains(quantity.Name))
            settings.Add("Piecewise = true");
        if (quantity.Kernel >= 0)
            settings.Add($"Kernel = {quantity.Kernel}, Row = {quantity.Row}");
        if (quantity.Hazards is not null)
            settings.Add($"Hazards = {Literal(quantity.Hazards)}");
        if (quantity.Origin != Origin.Declared)
            settings.Add($"Origin = {Contract}.QuantityOrigin.{quantity.Origin}");
        if (quantity.Sources is { } sources)
            settings.Add($"Sources = [{string.Join(", ", sources.Select(Literal))}]");
        string initializer = settings.Count > 0 ? $" {{ {string.Join(", ", settings)} }}" : "";
        return $"list.Add(new({Literal(quantity.Name)}, global::ModelDsl.QuantityKind.{quantity.Kind}){initializer}"
            + $"{(quantity.Length is null ? "" : $", {quantity.FirstIndex}, {quantity.Length}")});";
    }

    private void WriteMembers(EquatableArray<KernelDefinition> kernels)
    {
        var functions = model.Instance.Functions;
        var objects = functions.Where(function => function.Code is not null).ToList();
        Method(
            ReadHeader,
            "Read",
            $"{type.FullName} model, global::System.Span<double> inputs",
            "model, inputs",
            [Cast],
            model.Instance.Statements,
            null
        );
        const string Values = "global::System.Collections.Generic.Dictionary<string, double> values";
        Method(
            $"{Override} void Compute({ModelInterface} instance, {Values})",
            "Compute",
            $"{type.FullName} model, {Values}",
            "model, values",
            [Cast],
            model.Instance.OwnValues,
            null
        );

        writer.Gap();
        using (writer.Block(CreateHeader))
        {
            if (objects.Count > 0)
                writer.Line(Cast);
            using (writer.Block("return index switch", close: "};"))
            {
                for (int index = 0; index < kernels.Count; index++)
                {
                    var used = KernelWriter.Objects(kernels[index].Graph, function => functions[function]);
                    string arguments = string.Join(", ", used.Select(function => functions[function].Code));
                    writer.Line($"{index} => new {kernelClasses[index]}<TLanes>({arguments}),");
                }
                writer.Line("_ => throw new global::System.ArgumentOutOfRangeException(\"index\"),");
            }
        }

        if (objects.Count > 0)
        {
            writer.Gap();
            using (writer.Block($"{Override} (string Name, object Value)[] NonNumericMembers({ModelInterface} instance)"))
            {
                writer.Line(Cast);
                using (writer.Block("return", "[", "];"))
                    writer.Lines(objects.Select(function => $"({Literal(function.Name)}, {function.Code}),"));
            }
        }

        foreach (string accessor in model.Instance.Accessors)
        {
            writer.Gap();
            writer.Lines(accessor.Split('\n'));
        }
    }

    private void WriteSwitches(HeldDefinition held)
    {
        string switches = $"global::System.Collections.Generic.List<{Contract}.SwitchInfo> switches";
        Method(
            $"{Override} {Contract}.KernelShape[] DescribeSwitches({switches})",
            "DescribeSwitches",
            switches,
            "switches",
            [],
            held.Switches.Select(Describe),
            $"return [{Shapes(kernelClasses.Skip(kernelClasses.Count - held.Kernels.Count))}];"
        );
    }

    // The handles still compile, so the model's own errors are the only ones.
    private void WriteRefusal()
    {
        foreach (string header in new[] { ReadHeader, CreateHeader })
        {
            writer.Gap();
            writer.Line($"{header} => throw Incomplete();");
        }
    }

    private void Method(
        string header,
        string name,
        string parameters,
        string arguments,
        string[] prologue,
        IEnumerable<string> statements,
        string? epilogue
    )
    {
        var chunks = statements.Chunks(StatementsInMethod);
        writer.Gap();
        using (writer.Block(header))
        {
            writer.Lines(prologue);
            writer.Lines(chunks.Count == 1 ? chunks[0] : chunks.Select((_, index) => $"{name}{index + 1}({arguments});"));
            if (epilogue is not null)
                writer.Line(epilogue);
        }

        for (int index = 0; index < chunks.Count && chunks.Count > 1; index++)
        {
            writer.Gap();
            using (writer.Block($"private static void {name}{index + 1}({parameters})"))
                writer.Lines(chunks[index]);
        }
    }
}
