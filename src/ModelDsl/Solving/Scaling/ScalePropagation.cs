using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>Finds the scales of variables whose guess is zero, from those that are known and the derivatives between them.</summary>
/// <remarks>
/// A variable's natural scale is the least change of it that matters: one that moves some state by that state's scale, some row by as much
/// as its other terms do, or the cost by its own size. Each is a quotient of two numbers in the user's units, so it changes with the units
/// just as the variable does.
/// </remarks>
internal sealed class ScalePropagation
{
    /// <summary>The most states in a row through which an effect is followed.</summary>
    private const int MaxChain = 5;

    /// <summary>A state's scale is at most this many times what drives it.</summary>
    private const double MaxBeyondDriven = 30;

    /// <summary>A state that starts at zero gets at least this share of what the decisions could make of it.</summary>
    private const double WeakShare = 0.3;

    private readonly ProblemSpec spec;
    private readonly Couplings couplings;
    private readonly int cost;
    private readonly int[] slots;
    private readonly Bounds[] bounds;

    /// <summary>
    /// An effect on a state adds up over all segments if the state integrates it, and over one if the state is fast. This lies between.
    /// </summary>
    private readonly double accumulation;

    /// <summary>By slot; zero where it is not known yet.</summary>
    private readonly double[] scales;

    /// <summary>By slot, at the point. One that comes from an earlier result has some where the user's guess has none.</summary>
    private readonly double[] magnitudes;

    /// <summary>By slot, the size below which it is only rounding. The slopes that such a value leaves are no evidence either.</summary>
    private readonly double[] remnants;
    private double[]? beforeAssuming;

    public ScalePropagation(NlpStructure structure, Couplings couplings, double[] guessed, double[] magnitudes)
    {
        this.magnitudes = [.. magnitudes.Select((magnitude, slot) => guessed[slot] == 0 && double.IsFinite(magnitude) ? magnitude : 0)];
        this.couplings = couplings;
        spec = structure.Spec;
        cost = new ScaleGroups(spec).Cost;
        slots = spec.Model.Multipliers.Count == 0 ? couplings.Pattern.Slots : [.. couplings.Pattern.Slots.Except(spec.Model.Multipliers)];
        bounds = spec.BoundsOfFirst(guessed.Length);
        accumulation = Math.Sqrt(Math.Max(1, structure.Timeline.Segments));
        scales = [.. guessed];

        // The projection spreads the rounding of each tied state to the others.
        double[] driven = Driven();
        double largestTied = spec.Model.Projections.Keys.Select(slot => scales[slot]).DefaultIfEmpty().Max();
        foreach (int slot in spec.Model.Projections.Keys)
            driven[slot] = Math.Max(driven[slot], largestTied);
        remnants = [.. driven.Select((size, slot) => IsWeak(slot) ? ScaleTuning.Rounding * size : 0)];
        foreach (int slot in slots.Where(slot => scales[slot] < remnants[slot]))
            scales[slot] = 0;
        MeetTargets();
    }

    /// <summary>By slot; zero where nothing tells.</summary>
    public IReadOnlyList<double> Found => scales;

    /// <summary>By slot, the scales that rest on an assumption; zero for the others.</summary>
    public double[] Assumed => [.. scales.Select((scale, slot) => beforeAssuming?[slot] == 0 && magnitudes[slot] == 0 ? scale : 0)];

    public bool IsComplete => slots.All(slot => scales[slot] > 0);

    /// <summary>Finds what the derivatives tell, from the strongest evidence to the weakest.</summary>
    public void Propagate()
    {
        while (!IsComplete && (Adopt(Natural()) || Adopt(Driven()) || Adopt(NewtonSteps()) || Adopt(Limits()) || Adopt(ByCost()))) { }
    }

    /// <summary>Gives 1 to the first variable of which nothing tells, decisions first, and lets the others follow from it.</summary>
    public void Assume()
    {
        beforeAssuming ??= [.. scales];
        int chosen = slots.Where(slot => scales[slot] == 0).MaxBy(slot => (magnitudes[slot] > 0, slot >= spec.Model.PointLength));
        scales[chosen] = magnitudes[chosen] > 0 ? magnitudes[chosen] : 1;
        Propagate();
    }

    /// <summary>
    /// A state that starts at zero may stay small only because the guess is special, as a controller's error does near a steady state.
    /// A small guess between wide bounds may only be a way to stay off zero. Neither is left far below what it could be.
    /// </summary>
    public void RaiseWeak()
    {
        double[] natural = Natural(),
            driven = Driven(IsWeak, slot => slot >= spec.Model.PointLength);
        foreach (int slot in slots.Where(slot => slot > 0 && Scales.NominalOf(spec, slot) is null))
        {
            double reach = Reach(slot),
                possible = natural[slot] > 0 && driven[slot] > 0 ? Compromise(natural[slot], driven[slot]) : driven[slot];
            if (IsWeak(slot))
                scales[slot] = Math.Max(scales[slot], Math.Min(WeakShare * possible, reach));

            // The terms of a row may cancel, as differences on a grid do. A decision can then go much further than one row seems to allow.
            double toMinimum = couplings.Slopes.GetValueOrDefault((cost, slot)) / couplings.Curvatures[slot];
            if (slot >= spec.Model.PointLength && spec.Scenarios.Common[slot] == 0 && double.IsFinite(toMinimum))
                scales[slot] = Math.Max(scales[slot], Math.Min(toMinimum, reach) / ScaleTuning.Margin);

            bool isBoundedDecision = slot >= spec.Model.PointLength && double.IsFinite(reach);
            if (isBoundedDecision && natural[slot] > 0)
                scales[slot] = Math.Max(scales[slot], Math.Min(natural[slot], reach) / ScaleTuning.Margin);
        }
    }

    /// <summary>The decisions whose guess is far below their natural scale, each with that scale.</summary>
    public (int Slot, double Natural)[] Dwarfed()
    {
        double[] natural = Natural(),
            byCost = ByCost();
        foreach (int slot in slots)
            natural[slot] = Math.Min(natural[slot] > 0 ? natural[slot] : byCost[slot], Reach(slot));
        bool IsDwarfed(int slot) =>
            slot >= spec.Model.PointLength && Scales.NominalOf(spec, slot) is null && scales[slot] < ScaleTuning.TinyGuess * natural[slot];
        return [.. slots.Where(IsDwarfed).Select(slot => (slot, natural[slot]))];
    }

    /// <summary>Sets the scales that are given as positive to a multiple of those.</summary>
    public void Multiply(double[] some, double multiple)
    {
        foreach (int slot in slots.Where(slot => some[slot] > 0))
            scales[slot] = Math.Max(magnitudes[slot], Math.Min(multiple * some[slot], Math.Max(some[slot], Reach(slot))));
    }

    public void Raise(int slot, double scale) => scales[slot] = scale;

    private static void Lower(ref double least, double value) =>
        least = value > 0 && (least == 0 || value < least) && double.IsFinite(value) ? value : least;

    private bool IsWeak(int slot) =>
        slot > 0 && slot < spec.Model.PointLength && spec.Scenarios.Common[slot] == 0 && Scales.NominalOf(spec, slot) is null;

    /// <summary>The largest size that the bounds allow.</summary>
    private double Reach(int slot) => bounds[slot] is var (lower, upper) ? Math.Max(Math.Abs(lower), Math.Abs(upper)) : 0;

    /// <summary>A constraint on one variable alone tells the size that it must reach.</summary>
    private void MeetTargets()
    {
        int firstConstraint = couplings.Pattern.Groups.Constraint(0);
        var terms = new int[couplings.Violations.Length];
        foreach (var ((row, _), _) in couplings.Slopes)
            terms[row]++;
        foreach (var ((row, slot), slope) in couplings.Slopes)
        {
            if (row <= cost || terms[row] > 1)
                continue;
            var constraint = spec.Constraints.ElementAtOrDefault(row - firstConstraint);
            bool isLinear = constraint?.Form.Parts.All(part => part.Sample.Quantity == slot) == true;
            if (isLinear && slot > 0 && slots.Contains(slot) && Scales.NominalOf(spec, slot) is null)
                scales[slot] = Math.Max(scales[slot], couplings.Violations[row] / slope);
        }
    }

    private bool Adopt(double[] found)
    {
        int[] adopted = [.. slots.Where(slot => scales[slot] == 0 && found[slot] > 0)];
        double[] driven = Driven();

        // A force moves a position through the speed far more than directly. So the states come first, and of those the most plausible.
        double Excess(int slot) => driven[slot] > 0 ? Math.Max(1, found[slot] / driven[slot]) : 1;
        if (adopted.Where(spec.Layout.Point.Contains).ToArray() is [_, ..] states && states.Min(Excess) is var least)
            adopted = [.. states.Where(slot => Excess(slot) <= 3 * least)];
        foreach (int slot in adopted)
        {
            double scale = Compromise(found[slot], driven[slot]),
                reach = Reach(slot);

            // The bounds of a decision are mostly meant to be reached, but some only stand for infinity.
            if (slot >= spec.Model.PointLength && double.IsFinite(reach))
                scale *= Math.Clamp(Math.Sqrt(reach / scale), 1, 10);
            Lower(ref scale, reach);
            scales[slot] = Math.Max(scale, magnitudes[slot]);
        }
        return adopted.Length > 0;
    }

    /// <summary>By group: a state's scale, or the largest known term of a row or of the cost.</summary>
    private double[] RowSizes()
    {
        double[] sizes = [.. couplings.Violations];
        foreach (var ((row, slot), slope) in couplings.Slopes)
            sizes[row] = row < cost ? scales[row] / accumulation : Math.Max(sizes[row], slope * Math.Max(scales[slot], magnitudes[slot]));
        foreach (int slot in slots)
            sizes[cost] = Math.Max(sizes[cost], couplings.Curvatures[slot] * scales[slot] * scales[slot]);
        return sizes;
    }

    private double[] Natural()
    {
        double[] sizes = RowSizes(),
            found = new double[cost];
        foreach (var ((row, slot), slope) in couplings.Slopes)
            if (row != cost && sizes[row] / slope >= remnants[slot])
                Lower(ref found[slot], sizes[row] / slope);
        foreach (int slot in slots)
            Lower(ref found[slot], Math.Sqrt(sizes[cost] / couplings.Curvatures[slot]));
        return found;
    }

    /// <summary>By state, how far some variables can drive it: directly, or through other states.</summary>
    /// <param name="passesOn">Whether a state counts with what drives it, in place of its own scale.</param>
    /// <param name="drives">Whether any other variable counts.</param>
    private double[] Driven(Func<int, bool> passesOn, Func<int, bool> drives)
    {
        double[] found = new double[cost];
        int[] drivers = new int[cost],
            links = new int[cost];

        // A loop would feed a state's size back to itself, again and again.
        bool StemsFrom(int slot, int state) => slot > 0 && passesOn(slot) && (slot == state || StemsFrom(drivers[slot], state));
        bool hasChanged = true;
        for (int link = 0; link < MaxChain && hasChanged; link++)
        {
            hasChanged = false;
            foreach (var ((row, slot), slope) in couplings.Slopes)
            {
                if (row >= cost || slot == 0)
                    continue;
                var (lower, upper) = bounds[slot];
                double size =
                    slot < spec.Model.PointLength && passesOn(slot) ? found[slot]
                    : drives(slot) ? scales[slot]
                    : 0;
                double effect = Math.Min(accumulation, couplings.Memory(row)) * slope * Math.Min(size, upper - lower);
                if (effect > found[row] && (!passesOn(slot) || links[slot] < MaxChain) && !StemsFrom(slot, row))
                    (found[row], drivers[row], links[row], hasChanged) = (effect, slot, passesOn(slot) ? links[slot] + 1 : 1, true);
            }
        }
        return found;
    }

    private double[] Driven() => Driven(slot => scales[slot] == 0, _ => true);

    /// <summary>A state cannot reach a natural scale that is far beyond what drives it. The truth mostly lies between the two.</summary>
    private static double Compromise(double natural, double driven) =>
        driven > 0 && natural > driven ? Math.Min(Math.Sqrt(natural * driven), MaxBeyondDriven * driven) : natural;

    /// <summary>The way to the cost's own minimum, as to a set-point. One variable at a time: that which gains most by it.</summary>
    private double[] NewtonSteps()
    {
        double[] found = new double[cost];
        double Slope(int slot) => couplings.Slopes.GetValueOrDefault((cost, slot));
        int[] curved = [.. slots.Where(slot => scales[slot] == 0 && Slope(slot) > 0 && couplings.Curvatures[slot] > 0)];
        if (curved.Length == 0)
            return found;
        int best = curved.MaxBy(slot => Slope(slot) * Slope(slot) / couplings.Curvatures[slot]);
        Lower(ref found[best], Slope(best) / couplings.Curvatures[best]);
        return found;
    }

    /// <summary>The way to the nearest limit.</summary>
    private double[] Limits()
    {
        double[] found = new double[cost];
        foreach (var ((row, slot), slope) in couplings.Slopes)
            Lower(ref found[slot], couplings.Rooms[row] / slope);
        foreach (int slot in slots.Where(slot => slot > 0))
        {
            Lower(ref found[slot], Math.Abs(bounds[slot].Lower));
            Lower(ref found[slot], Math.Abs(bounds[slot].Upper));
        }
        return found;
    }

    /// <summary>The change that costs as much as the known variables do.</summary>
    private double[] ByCost()
    {
        double[] sizes = RowSizes(),
            found = new double[cost];
        foreach (int slot in slots)
            Lower(ref found[slot], sizes[cost] / couplings.Slopes.GetValueOrDefault((cost, slot)));
        return found;
    }
}
