using ModelDsl.Dynamics;
using ModelDsl.Modeling;

namespace ModelDsl.Transcription;

/// <summary>Where the variables of a program stand in trajectories on its timeline.</summary>
internal sealed class PointPlaces
{
    private PointPlaces(NlpStructure structure, Trajectories like)
    {
        List<Inlet> inlets = new(structure.Decisions.Length),
            times = [];
        foreach (var decision in structure.Decisions)
        {
            HasSums |= decision.Key.Kind == KeyKind.Sum;
            if (decision.Source is not (var node, var argument))
                continue;
            if (argument == Arguments.Time)
                times.Add(new(decision.Index, node));
            else
                inlets.Add(new(decision.Index, like.Place(node, argument)));
        }

        Inlets = [.. inlets];
        Shared = [.. inlets.FindAll(inlet => inlet.Variable >= structure.Layout.FirstShared)];
        Times = [.. times];
        Outlets = ListOutlets(structure, like);
    }

    /// <summary>The variables that trajectories hold for each scenario.</summary>
    public Inlet[] Inlets { get; }

    /// <summary>Those of them that the scenarios share.</summary>
    public Inlet[] Shared { get; }

    /// <summary>The free times. The place of one is its node.</summary>
    public Inlet[] Times { get; }

    public Outlet[] Outlets { get; }

    /// <summary>Whether some variables are running sums, which trajectories do not hold.</summary>
    public bool HasSums { get; }

    /// <param name="structure">Keeps the result.</param>
    /// <param name="like">Any trajectories of its problem, since all have the same places.</param>
    public static PointPlaces Of(NlpStructure structure, Trajectories like) => structure.Derived(bare => new PointPlaces(bare, like));

    private static Outlet[] ListOutlets(NlpStructure structure, Trajectories like)
    {
        var table = structure.Table;
        var model = structure.Spec.Model;
        int[] atNodes = [.. model.Layout.Varying, .. new SlotRange(table.Arguments.Length + 1, table.Arguments.Spare)];
        var found = new List<Outlet>(atNodes.Length * structure.Plans.Length);
        for (int node = 0; node < structure.Plans.Length; node++)
            foreach (int argument in atNodes)
                Add(node, argument);
        foreach (int parameter in model.Layout.Parameters)
            if (like.Holds(parameter))
                Add(0, parameter);
        return [.. found];

        void Add(int node, int argument)
        {
            bool isZero =
                table.Arguments.PowerOf(argument) is > 0 and int power
                && power > table.Arguments.DegreeOf(table.Arguments.SlotOf(argument));
            var value = isZero ? 0 : table.Argument(argument, node)!;
            // New trajectories have their starts and profiles already, but not what delayed variables read of those.
            bool isDelayed = model.Layout.Delayed.Contains(table.Arguments.SlotOf(argument));
            bool isData = !isDelayed && Array.Exists(value.Terms, term => term.Decision.Role == Role.Given);
            found.Add(new(like.Place(node, argument), value, isData));
        }
    }

    /// <summary>A variable, and the place in the trajectories that it is read from.</summary>
    public readonly record struct Inlet(int Variable, int Place);

    /// <summary>A place in the trajectories, its value, and whether that reads a given number.</summary>
    public readonly record struct Outlet(int Place, Affine Value, bool IsData);
}
