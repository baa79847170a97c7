using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl.Specification;

/// <summary>The quantities of all phases as those of one model.</summary>
/// <remarks>
/// States, parameters and outputs are one if their names are, and algebraic variables if their bounds are too. Controls are one only if
/// their phases treat them alike, so that a problem's rules for a control need no phase. Constants are one where class and value agree.
/// </remarks>
internal sealed class SharedQuantities
{
    private readonly OrderedDictionary<object, QuantityInfo> found = [];
    private readonly Dictionary<object, int> indices;
    private readonly object selector = new();

    public SharedQuantities(IReadOnlyList<PhaseStatement> phases)
    {
        found[selector] = new("the phase", QuantityKind.Control) { Origin = QuantityOrigin.Added };
        object[][] keys = [.. phases.Select(Keys)];
        foreach (var (phase, own) in phases.Zip(keys))
        foreach (var (info, key) in phase.Model.Quantities.Zip(own))
            found[key] = found.TryGetValue(key, out var earlier) ? Merged(earlier, info) : info;

        // A start that a later phase leaves open is a parameter that no kernel reads.
        var open = phases
            .SelectMany(
                (phase, index) =>
                    phase
                        .Statement.Starts.Where(start => index > 0 && start.Value.Value is null)
                        .Select(start => (Phase: index, State: start.Key))
            )
            .ToArray();
        foreach (var (phase, state) in open)
        {
            var info = phases[phase].Model.Quantities[state];
            found[(phase, state)] = new($"the start of {info.Name} in phase {phase}", QuantityKind.Parameter)
            {
                Free = true,
                Nominal = info.Nominal,
            };
        }

        // The selector follows the other controls. A residual has the place of the unknown whose row it takes.
        int Rank(object key) => key == selector ? int.MaxValue : found.IndexOf(key is RowKey row ? row.Unknown : key);
        object[] ordered = [.. found.Keys.OrderBy(key => found[key].Kind).ThenBy(Rank)];
        indices = ordered.Index().ToDictionary(key => key.Item, key => key.Index);
        Maps = Array.ConvertAll(keys, own => Array.ConvertAll(own, key => indices[key]));

        FreeStarts = open.ToDictionary(start => start, start => indices[start]);

        string[] kernels = [.. ordered.OfType<OutputKey>().Select(output => output.Kernel).Distinct()];
        Quantities = Array.ConvertAll(ordered, key => key switch
            {
                RowKey row => found[key] with { Row = indices[row.Unknown] - VariableLayout.FirstState },
                OutputKey output => found[key] with { Kernel = 1 + Array.IndexOf(kernels, output.Kernel) },
                _ => found[key],
            });
    }

    /// <summary>In the order of a model's.</summary>
    public QuantityInfo[] Quantities { get; }

    /// <summary>For each phase, the index here of each quantity of its model.</summary>
    public int[][] Maps { get; }

    /// <summary>By later phase and its own slot of a state, the parameter that is the state's free start there.</summary>
    public Dictionary<(int Phase, int State), int> FreeStarts { get; }

    /// <summary>The slot of a control that holds the number of the phase.</summary>
    public int Selector => indices[selector];

    /// <summary>A parameter keeps to the bounds of every phase. A state has their hull, and constraints do the rest.</summary>
    private static QuantityInfo Merged(QuantityInfo first, QuantityInfo second)
    {
        bool isParameter = first.Kind == QuantityKind.Parameter;
        return first with
        {
            Min = isParameter ? Math.Max(first.Min, second.Min) : Math.Min(first.Min, second.Min),
            Max = isParameter ? Math.Min(first.Max, second.Max) : Math.Max(first.Max, second.Max),
            Nominal = double.MaxMagnitudeNumber(first.Nominal, second.Nominal),
            Unit = first.Unit ?? second.Unit,
            Free = first.Free && second.Free,
            Integer = first.Integer || second.Integer,
            Piecewise = first.Piecewise || second.Piecewise || first.Integer != second.Integer,
            Hazards = first.Hazards ?? second.Hazards,
        };
    }

    private static object[] Keys(PhaseStatement phase)
    {
        var (model, statement) = (phase.Model, phase.Statement);
        var kernels = model.All(QuantityKind.Output).ToLookup(output => model.Quantities[output].Kernel, model.Name);
        // An integrand is integrated along the whole horizon. So it is an output of its own, which is zero where it is not asked for.
        int KernelOf(int quantity) => model.Quantities[quantity].Kernel;
        var integrated = statement.Integrands.Select(KernelOf).Except(model.Projections.Values.Select(KernelOf)).ToHashSet();
        var names = kernels.ToDictionary(kernel => kernel.Key, kernel => $"{integrated.Contains(kernel.Key)} {string.Join(' ', kernel)}");

        object Treatment(int slot) =>
            (
                statement.Profiles.ContainsKey(slot),
                statement.LinearControls.Contains(slot),
                statement.Recourse.Contains(slot),
                statement.RateLimits.GetValueOrDefault(slot),
                statement.MovePenalties.GetValueOrDefault(slot),
                statement.ControlHorizons.GetValueOrDefault(slot)
            );

        object KeyOf(int quantity) =>
            model.Quantities[quantity] switch
            {
                { Kind: QuantityKind.Time } => QuantityKind.Time,
                { Kind: QuantityKind.Control } info => (info, Treatment(quantity)),
                { Kind: QuantityKind.Constant } info => (model, info.Name, statement.Scenarios.Common[quantity]),
                { Kind: QuantityKind.Derivative or QuantityKind.Residual } info => new RowKey(KeyOf(model.Layout.Unknowns[info.Row])),
                { Kind: QuantityKind.Output } info => new OutputKey(names[info.Kernel], info.Name),
                { Kind: QuantityKind.State or QuantityKind.Parameter } info => (info.Kind, info.Name),

                // Its bounds choose among the roots of the residuals.
                var info => (info.Kind, info.Name, info.Min, info.Max),
            };

        return [.. Enumerable.Range(0, model.Quantities.Count).Select(KeyOf)];
    }

    private sealed record RowKey(object Unknown);

    /// <summary>Outputs that one kernel computes are shared together.</summary>
    private sealed record OutputKey(string Kernel, string Name);
}
