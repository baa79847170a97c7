using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Differentiation;
using ModelDsl.Generator.Expressions;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes the two classes of a kernel: its code, generic over the lanes, and its shape and tables.</summary>
internal sealed class KernelWriter(
    CodeWriter writer,
    string name,
    KernelDerivatives kernel,
    Slots slots,
    Spelling spelling,
    Budget statements
)
{
    private const string Optimized = "[MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]";
    private const int CallsInMethod = 200;

    private readonly Tables tables = new(DataClass(name));
    private readonly Dictionary<string, int> operations = [];
    private readonly LineDirectives lines = new(kernel.Graph, kernel.Calls);
    private int workLength;

    public static string DataClass(string kernel) => kernel + "Data";

    /// <summary>The functions that a kernel calls and that are objects, which its constructor takes in this order.</summary>
    public static IEnumerable<int> Objects(Graph graph, Func<int, FunctionDefinition> function) =>
        Enumerable
            .Range(0, graph.Count)
            .Where(node => graph[node] == Op.Call)
            .Select(node => FunctionCall.Unpack(graph.Data(node)).Function)
            .Where(index => function(index).Code is not null)
            .Distinct();

    public void Write(KernelDefinition definition)
    {
        var staging = new Staging(kernel, definition.RowNames, slots);
        var storeNames = new StoreNames(kernel, definition.RowNames, slots, staging);
        var functions = spelling.Functions;
        string parameters = string.Join(
            ", ",
            Objects(definition.Graph, index => functions[index].Definition)
                .Select(index => $"{functions[index].Definition.Type} {functions[index].Field}")
        );
        writer.Gap();
        using (writer.Block($"file sealed class {name}<T>({parameters}) : Kernel<T> where T : unmanaged, ILanes<T>"))
        {
            foreach (var routine in staging.Routines)
            {
                if (routine.Name == Staging.ControlValues)
                    WriteSetControls(staging.Routines);
                Write(routine, new Scratch(staging.Hoisted.Count), storeNames);
            }
        }

        writer.Gap();
        using (writer.Block($"file static class {DataClass(name)}"))
        {
            tables.Write(writer);
            WriteShape();
        }
    }

    private static bool IsPartOfSetControls(Routine routine) => routine.Name is Staging.ControlValues or Staging.ControlDerivatives;

    private void WriteSetControls(IEnumerable<Routine> routines) =>
        Method("public override void SetControls(ref T inputs, ref T work, bool derivatives)", () =>
        {
            foreach (var routine in routines.Where(routine => IsPartOfSetControls(routine) && routine.Groups.Count > 0))
            {
                string condition = routine.Name == Staging.ControlDerivatives ? "if (derivatives) " : "";
                writer.Line($"{condition}{routine.Name}({routine.Arguments});");
            }
        });

    private void Write(Routine routine, Scratch scratch, StoreNames storeNames)
    {
        var schedule = new Schedule(kernel.Graph, routine);
        var runs = Rolling.Roll(schedule, scratch);
        operations[routine.Name] = schedule.Operations;
        workLength = Math.Max(workLength, scratch.End);
        if (runs.Count == 0 && IsPartOfSetControls(routine))
            return;

        var methods = runs.Select(run => run.Pattern)
            .Distinct()
            .Select((pattern, index) => (pattern, Name: $"{routine.Name}{index + 1}"))
            .ToDictionary(item => item.pattern, item => item.Name);
        statements.Spend(
            runs.Count + methods.Keys.Sum(pattern => pattern.Blocks[0].Code.Count(instruction => instruction.Verb >= Verb.Compute))
        );
        void Body(Pattern pattern) =>
            new BlockWriter(kernel.Graph, pattern, slots, spelling, lines, target => storeNames.Of(routine, target)).Write(
                writer,
                methods[pattern],
                tables
            );

        string Call(Run run)
        {
            string rounds = run.Pattern.IsLoop ? $", {run.First}, {run.End}" : "";
            return $"{methods[run.Pattern]}({routine.Arguments}{rounds});";
        }

        // A routine of one block is one method. Any other calls a method for each pattern, by way of further methods if the calls are many.
        bool isSingle = runs.Count == 1 && runs[0].End == 1;
        var calls = runs.Select(Call).Chunks(CallsInMethod);
        string modifiers = IsPartOfSetControls(routine) ? "private" : "public override";
        Method($"{modifiers} void {routine.Name}({routine.Signature})", () =>
        {
            if (routine.Cleared > 0)
                writer.Line($"MemoryMarshal.CreateSpan(ref {Routine.NameOf(routine.Parameters[^1])}, {routine.Cleared}).Clear();");
            if (isSingle)
                Body(runs[0].Pattern);
            else if (calls.Count == 1)
                writer.Lines(calls[0]);
            else
                writer.Lines(calls.Select((_, index) => $"{routine.Name}Calls{index + 1}({routine.Arguments});"));
        });
        if (isSingle)
            return;

        for (int index = 0; index < calls.Count && calls.Count > 1; index++)
            Method($"private void {routine.Name}Calls{index + 1}({routine.Signature})", () => writer.Lines(calls[index]));
        foreach (var method in methods)
        {
            string rounds = method.Key.IsLoop ? ", int first, int end" : "";
            Method($"private void {method.Value}({routine.Signature}{rounds})", () => Body(method.Key));
        }
    }

    private void Method(string header, Action body)
    {
        writer.Gap();
        writer.Line(Optimized);
        using (writer.Block(header))
            body();
    }

    private void WriteShape()
    {
        void Indices(string property, IEnumerable<int> indices) =>
            Tables.WriteArray(writer, $"{property} = ", "int", [.. indices.Select(index => (double)index)], ",");

        writer.Gap();
        using (writer.Block("public static KernelShape Shape() => new()", close: "};"))
        {
            writer.Line($"Rows = {kernel.Values.Length},");
            writer.Line($"WorkLength = {workLength},");
            Indices("Reads", kernel.Reads);
            foreach (var (matrix, entries) in new[] { ("Jacobian", kernel.Jacobian), ("Hessian", kernel.Hessian) })
            {
                Indices($"{matrix}Rows", entries.Select(entry => entry.Row));
                Indices($"{matrix}Columns", entries.Select(entry => entry.Column));
            }

            writer.Line($"ParameterOperations = {operations["SetParameters"]},");
            writer.Line($"ControlOperations = {operations[Staging.ControlValues] + operations[Staging.ControlDerivatives]},");
            writer.Line($"ValueOperations = {operations["Values"]},");
            writer.Line($"JacobianOperations = {operations["Jacobian"]},");
            writer.Line($"HessianOperations = {operations["Hessian"]},");
        }
    }
}
