using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>Runs a kernel once for each mode, and adds up its results under the modes' weights. All its arrays are native.</summary>
internal sealed unsafe class ConvexifiedKernel<T>(Kernel<T> original, Mixture mixture) : Kernel<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int inputCount = mixture.Inputs.Places.Length;
    private readonly int rows = mixture.Shape.Rows;
    private readonly int firstWeight = mixture.Inputs.FirstWeight;

    public override void SetParameters(ref T inputs, ref T work)
    {
        var area = Enter(ref inputs, ref work);
        for (int mode = 0; mode < mixture.Terms; mode++)
            original.SetParameters(ref *area.Inputs, ref WorkOf(area, mode));
    }

    [MethodImpl(Jit.Hot)]
    public override void SetControls(ref T inputs, ref T work, bool derivatives)
    {
        var area = Enter(ref inputs, ref work);
        for (int mode = 0; mode < mixture.Terms; mode++)
            original.SetControls(ref InputsOf(area, mode), ref WorkOf(area, mode), derivatives);
    }

    [MethodImpl(Jit.Hot)]
    public override void Values(ref T point, ref T work, ref T values)
    {
        var area = AreaOf(ref work);
        Vectors.Clear(At(ref values), rows);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.Values(ref point, ref WorkOf(area, mode), ref *area.Values);
            Vectors.AddScaled(At(ref values), area.Weights[mode], area.Values, rows);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Jacobian(ref T point, ref T work, ref T values, ref T jacobian)
    {
        var area = AreaOf(ref work);
        Vectors.Clear(At(ref values), rows);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.Jacobian(ref point, ref WorkOf(area, mode), ref *area.Values, ref *area.Result);
            Vectors.AddScaled(At(ref values), area.Weights[mode], area.Values, rows);
            T* next = At(ref jacobian);
            for (int row = 0; row < rows; row++)
            {
                foreach (int entry in mixture.KeptSlopes[row])
                    Add(next++, mode, area.Weights[mode] * area.Result[entry]);
                if (!mixture.IsMixed)
                    continue;
                next[mode] = area.Values[row];
                next += mixture.Terms;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Hessian(ref T point, ref T work, ref T weights, ref T hessian)
    {
        var area = AreaOf(ref work);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.Hessian(ref point, ref WorkOf(area, mode), ref weights, ref *area.Result);
            T* next = At(ref hessian);
            foreach (int entry in mixture.KeptCurvatures)
                Add(next++, mode, area.Weights[mode] * area.Result[entry]);
            if (!mixture.IsMixed)
                continue;

            // The second derivatives by a mode's weight are the first ones of that mode.
            original.Jacobian(ref point, ref WorkOf(area, mode), ref *area.Values, ref *area.Result);
            next += mode * mixture.Columns.Length;
            Vectors.Clear(next, mixture.Columns.Length);
            for (int row = 0; row < rows; row++)
                foreach (int entry in mixture.KeptSlopes[row])
                    next[mixture.ColumnOf[entry]] += At(ref weights)[row] * area.Result[entry];
        }
    }

    public override void Forward(ref T inputs, ref T work, ref T direction, ref T product)
    {
        var area = Enter(ref inputs, ref work);
        LoadDirection(area, At(ref direction));
        Vectors.Clear(At(ref product), rows);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.Forward(ref InputsOf(area, mode), ref WorkOf(area, mode), ref *area.Direction, ref *area.Values);
            Vectors.AddScaled(At(ref product), area.Weights[mode], area.Values, rows);
            if (mixture.IsMixed)
                Vectors.AddScaled(At(ref product), At(ref direction)[firstWeight + mode], FreshValues(area, mode), rows);
        }
    }

    public override void Reverse(ref T inputs, ref T work, ref T weights, ref T gradient)
    {
        var area = Enter(ref inputs, ref work);
        Vectors.Clear(At(ref gradient), mixture.Inputs.Count);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.Reverse(ref InputsOf(area, mode), ref WorkOf(area, mode), ref weights, ref *area.Result);
            AddBySlot(At(ref gradient), area.Weights[mode], area.Result);
            if (mixture.IsMixed)
                At(ref gradient)[firstWeight + mode] = Vectors.Dot(default, At(ref weights), FreshValues(area, mode), rows);
        }
    }

    public override void ForwardOverReverse(ref T inputs, ref T work, ref T weights, ref T direction, ref T product)
    {
        var area = Enter(ref inputs, ref work);
        LoadDirection(area, At(ref direction));
        Vectors.Clear(At(ref product), mixture.Inputs.Count);
        for (int mode = 0; mode < mixture.Terms; mode++)
        {
            original.ForwardOverReverse(
                ref InputsOf(area, mode),
                ref WorkOf(area, mode),
                ref weights,
                ref *area.Direction,
                ref *area.Result
            );
            AddBySlot(At(ref product), area.Weights[mode], area.Result);
            if (!mixture.IsMixed)
                continue;
            original.Reverse(ref InputsOf(area, mode), ref WorkOf(area, mode), ref weights, ref *area.Result);
            AddBySlot(At(ref product), At(ref direction)[firstWeight + mode], area.Result);
            At(ref product)[firstWeight + mode] = Vectors.Dot(default, area.Direction, area.Result, inputCount);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static T* At(ref T first) => (T*)Unsafe.AsPointer(ref first);

    /// <summary>Adds a mode's term to a sum, which the first mode begins.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Add(T* sum, int mode, T term) => *sum = mode == 0 ? term : *sum + term;

    [MethodImpl(Jit.Inline)]
    private Area AreaOf(ref T work) => new(At(ref work), mixture.Terms, inputCount, rows, mixture.ResultLength);

    [MethodImpl(Jit.Inline)]
    private ref T WorkOf(in Area area, int mode) => ref area.Work[mode * mixture.Shape.WorkLength];

    /// <summary>Takes up the weights, and the other inputs in the original's order.</summary>
    [MethodImpl(Jit.Hot)]
    private Area Enter(ref T inputs, ref T work)
    {
        var area = AreaOf(ref work);
        WithoutWeights(area.Inputs, At(ref inputs));
        for (int mode = 0; mode < mixture.Terms; mode++)
            area.Weights[mode] = mixture.IsMixed ? At(ref inputs)[firstWeight + mode] : T.Broadcast(1);
        return area;
    }

    [MethodImpl(Jit.Inline)]
    private void WithoutWeights(T* target, T* source)
    {
        int[] places = mixture.Inputs.Places;
        for (int slot = 0; slot < places.Length; slot++)
            target[slot] = source[places[slot]];
    }

    [MethodImpl(Jit.Inline)]
    private ref T InputsOf(in Area area, int mode)
    {
        var (slots, values) = mixture.Inputs.Modes;
        for (int i = 0; i < slots.Length; i++)
            area.Inputs[slots[i]] = T.Broadcast(values[mode][i]);
        return ref *area.Inputs;
    }

    private void LoadDirection(in Area area, T* direction)
    {
        WithoutWeights(area.Direction, direction);
        foreach (int slot in mixture.Inputs.Modes.Slots)
            area.Direction[slot] = default;
    }

    /// <summary>A directional product may have overwritten all of a mode's work area.</summary>
    private T* FreshValues(in Area area, int mode)
    {
        original.SetParameters(ref InputsOf(area, mode), ref WorkOf(area, mode));
        original.SetControls(ref *area.Inputs, ref WorkOf(area, mode), derivatives: false);
        original.Values(ref *area.Inputs, ref WorkOf(area, mode), ref *area.Values);
        return area.Values;
    }

    /// <summary>Adds a multiple of the original's derivatives by its slots, and clears those by the controls that have modes.</summary>
    private void AddBySlot(T* target, T factor, T* bySlot)
    {
        foreach (int slot in mixture.Inputs.Modes.Slots)
            bySlot[slot] = default;
        for (int slot = 0; slot < inputCount; slot++)
            target[mixture.Inputs.Places[slot]] += factor * bySlot[slot];
    }

    /// <summary>The parts of a work area. The last holds the original's own, one for each mode.</summary>
    private readonly struct Area(T* first, int terms, int inputs, int rows, int results)
    {
        public T* Weights => first;

        public T* Inputs => Weights + terms;

        public T* Direction => Inputs + inputs;

        public T* Values => Direction + inputs;

        public T* Result => Values + rows;

        public T* Work => Result + results;
    }
}
