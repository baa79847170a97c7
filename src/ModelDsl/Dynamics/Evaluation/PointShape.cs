using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>
/// Some of a model's quantities at one point, as a function of the arguments. It lays out the calls of the kernels, and
/// the entries that follow from theirs by the chain rule.
/// </summary>
/// <remarks>
/// A rate f is multiplied by the length L of the segment wherever it is used. To spare that product in every entry, the
/// function is (L / L0) f, taken at L0 = L: its values are f, and only its derivatives by L tell the difference.
/// </remarks>
internal sealed class PointShape : FunctionShape
{
    private readonly Arguments arguments;
    private readonly List<Entry> jacobian = [];
    private readonly List<Entry> hessian = [];
    private readonly List<KernelCall> calls = [];
    private readonly List<(int Row, int Slot, int Index)> inputRows = [];
    private readonly List<(int Target, int Source)> jacobianRamps = [];
    private readonly List<(int Target, int Source)> hessianRamps = [];
    private readonly List<(int Target, int Row)> lengthSlopes = [];
    private readonly List<(int Target, int Row, int Source)> lengthCurvatures = [];
    private readonly bool along;
    private int jacobianLength;
    private int hessianLength;

    /// <param name="arguments">The arguments.</param>
    /// <param name="equations">Whether the first rows are the model's equations: derivatives, then residuals.</param>
    /// <param name="quantities">The rows after those. A tied state stands for its projection.</param>
    /// <param name="rates">Whether the derivatives and the quantities are rates.</param>
    /// <param name="along">Whether the point may lie anywhere along the segment, so that ramps apply.</param>
    public PointShape(Arguments arguments, bool equations, int[] quantities, bool rates = false, bool along = false)
    {
        this.arguments = arguments;
        this.along = along;
        var model = arguments.Model;
        if (model.Projections.Count > 0)
            quantities = Array.ConvertAll(quantities, model.Projected);
        int leading = equations ? model.Kernels[ModelDescriptor.Equations].Rows : 0;
        Rows = leading + quantities.Length;
        if (leading > 0)
            AddCall(ModelDescriptor.Equations, [.. Enumerable.Range(0, leading).Select(row => (row, row))], inPlace: true);
        foreach (var group in Enumerable.Range(0, quantities.Length).GroupBy(index => model.Quantities[quantities[index]].Kernel))
        {
            if (group.Key >= 0)
                AddCall(group.Key, [.. group.Select(index => (leading + index, model.Quantities[quantities[index]].Row))], inPlace: false);
            else
                foreach (int index in group)
                    AddInput(leading + index, quantities[index]);
        }

        RateRows = rates ? [.. Enumerable.Range(0, Rows).Where(row => row >= leading || row < arguments.States)] : [];
        if (rates && arguments.IsActive(arguments.Length))
            AddLength();
        var reads = new bool[arguments.Count];
        List<int> ramped = [];
        foreach (var call in calls)
        foreach (int slot in model.Kernels[call.Kernel].Reads)
            Read(slot);
        foreach (var row in inputRows)
            Read(row.Slot);
        reads[arguments.Length] |= rates;
        RampedControls = [.. ramped];
        Reads = [.. Enumerable.Range(0, reads.Length).Where(argument => reads[argument])];
        Jacobian = [.. jacobian];
        Hessian = [.. hessian];
        JacobianLength = jacobianLength;
        HessianLength = hessianLength;

        void Read(int slot)
        {
            if (!reads[slot] && slot != Arguments.Time && DegreeOf(slot) > 0)
                ramped.Add(slot);
            for (int power = 0; power <= DegreeOf(slot); power++)
                reads[arguments.TermOf(slot, power)] = true;
        }
    }

    public int[] RateRows { get; }

    public int[] RampedControls { get; }

    public KernelCall[] Calls => [.. calls];

    /// <summary>The rows that are plain inputs, with the place of their Jacobian entry 1.</summary>
    public (int Row, int Slot, int Index)[] InputRows => [.. inputRows];

    /// <summary>jacobian[target] = fraction * jacobian[source], in this order.</summary>
    public (int Target, int Source)[] JacobianRamps => [.. jacobianRamps];

    /// <summary>hessian[target] = fraction * hessian[source], in this order.</summary>
    public (int Target, int Source)[] HessianRamps => [.. hessianRamps];

    /// <summary>jacobian[target] = values[row] / L.</summary>
    public (int Target, int Row)[] LengthSlopes => [.. lengthSlopes];

    /// <summary>hessian[target] = the sum of weights[row] * jacobian[source] / L; sorted by target.</summary>
    public (int Target, int Row, int Source)[] LengthCurvatures => [.. lengthCurvatures];

    public override Function<T> Create<T>(Workspace<T> workspace) => new PointFunction<T>(this, workspace);

    private int DegreeOf(int slot) => along ? arguments.DegreeOf(slot) : 0;

    private void AddCall(int kernel, (int Row, int KernelRow)[] rows, bool inPlace)
    {
        var model = arguments.Model;
        var shape = model.Kernels[kernel];
        int firstJacobian = jacobianLength;
        int firstHessian = hessianLength;
        jacobianLength += shape.JacobianRows.Length;
        hessianLength += shape.HessianRows.Length;
        var uses = new List<int>?[shape.Rows];
        foreach (var (row, kernelRow) in rows)
            (uses[kernelRow] ??= []).Add(row);
        var columns = new HashSet<int>();
        for (int i = 0; i < shape.JacobianRows.Length; i++)
        {
            foreach (int row in uses[shape.JacobianRows[i]] ?? [])
            {
                columns.Add(shape.JacobianColumns[i]);
                AddSlope(row, shape.JacobianColumns[i], firstJacobian + i);
            }
        }

        for (int i = 0; i < shape.HessianRows.Length; i++)
            if (columns.Contains(shape.HessianRows[i]) && columns.Contains(shape.HessianColumns[i]))
                AddCurvature(shape.HessianRows[i], shape.HessianColumns[i], firstHessian + i);

        // The sparse kernels leave out parameters that are not free. Their derivatives come from the directional products.
        var probes = new List<(int, int, int)>();
        foreach (
            int slot in shape.Reads.Where(slot =>
                arguments.IsActive(slot) && model.Quantities[slot] is { Kind: QuantityKind.Parameter, Free: false }
            )
        )
        {
            probes.Add((slot, jacobianLength, hessianLength));
            jacobian.AddRange(rows.Select(row => new Entry(row.Row, slot, jacobianLength + row.KernelRow)));
            jacobianLength += shape.Rows;
            int column = hessianLength;
            hessianLength += model.InputCount;
            columns.Add(slot);
            foreach (int other in columns.Order())
                AddCurvature(slot, other, column + other);
        }

        calls.Add(new(kernel, inPlace ? null : rows, firstJacobian, firstHessian, [.. probes]));
    }

    private void AddInput(int row, int slot)
    {
        inputRows.Add((row, slot, jacobianLength));
        AddSlope(row, slot, jacobianLength++);
    }

    private void AddSlope(int row, int slot, int index)
    {
        if (!arguments.IsActive(slot))
            return;
        jacobian.Add(new(row, slot, index));
        for (int power = 1; power <= DegreeOf(slot); power++)
        {
            jacobianRamps.Add((jacobianLength, index));
            jacobian.Add(new(row, arguments.TermOf(slot, power), index = jacobianLength++));
        }
    }

    private void AddCurvature(int first, int second, int index)
    {
        if (!arguments.IsActive(first) || !arguments.IsActive(second))
            return;
        hessian.Add(new(first, second, index));
        // The entry for the terms of the powers i and j is the kernel's, times the fraction to the power i + j.
        for (int power = 1; power <= DegreeOf(first) + DegreeOf(second); power++)
        {
            hessianRamps.Add((hessianLength, index));
            index = hessianLength++;
            for (int i = Math.Min(power, DegreeOf(first)), j = power - i; i >= 0 && j <= DegreeOf(second); i--, j++)
                if (first != second || i >= j)
                    hessian.Add(new(arguments.TermOf(first, i), arguments.TermOf(second, j), index));
        }
    }

    private void AddLength()
    {
        int length = arguments.Length;
        var rates = RateRows.ToHashSet();
        foreach (var column in jacobian.Where(entry => rates.Contains(entry.Row)).GroupBy(entry => entry.Column))
        {
            lengthCurvatures.AddRange(column.Select(entry => (hessianLength, entry.Row, entry.Index)));
            hessian.AddRange(Enumerable.Repeat(new Entry(length, column.Key, hessianLength++), column.Key == length ? 2 : 1));
        }

        foreach (int row in RateRows)
        {
            lengthSlopes.Add((jacobianLength, row));
            jacobian.Add(new(row, length, jacobianLength++));
        }
    }
}

/// <summary>One kernel within a <see cref="PointShape"/>.</summary>
/// <param name="Kernel">Its index in the model.</param>
/// <param name="Rows">The rows that it supplies; null if its own rows are the leading ones.</param>
/// <param name="FirstJacobian">Where its Jacobian goes.</param>
/// <param name="FirstHessian">Where its Hessian goes.</param>
/// <param name="Probes">Parameters that are not free, and where the columns of each go in the Jacobian and in the Hessian.</param>
internal sealed record KernelCall(
    int Kernel,
    (int Row, int KernelRow)[]? Rows,
    int FirstJacobian,
    int FirstHessian,
    (int Slot, int Slopes, int Curvatures)[] Probes
);
