using System.Numerics;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using static ModelDsl.Dynamics.RadauBasis;

namespace ModelDsl.Dynamics;

/// <summary>The unknowns at the five points of a Radau step, and the arithmetic that combines the points.</summary>
/// <remarks>
/// That arithmetic treats all unknowns and all lanes alike. So it runs along the rows in the processor's vectors, which are full
/// even with one scenario. Rows are padded to whole vectors, and the padding holds nothing of use.
/// </remarks>
internal sealed unsafe class RadauStages<T>
    where T : unmanaged, ILanes<T>
{
    private readonly StiffShape shape;
    private readonly T* arguments;

    // Both count doubles.
    private readonly nint length;
    private readonly nint stride;

    /// <summary>Z: the change of the unknowns from the start to each point.</summary>
    private readonly Matrix<T> changes;

    /// <summary>Z of the last step that was solved, whose polynomial gives the next guess.</summary>
    private readonly Matrix<T> solved;
    private readonly Matrix<T> unknowns;
    private readonly T* start;
    private readonly T* errorScales;
    private readonly T* sizes;

    /// <summary>1 / h for a state, and 0 for an algebraic variable.</summary>
    private readonly T* inverseSteps;

    // Each is a matrix of five rows and columns.
    private readonly double* toPoints;
    private readonly double* toModes;
    private readonly double* factors;

    // The fractions of the segment that this step covers, and those of the last that was solved.
    private double from;
    private double width;
    private double solvedFrom;
    private double solvedWidth;

    public RadauStages(StiffShape shape, Workspace<T> workspace)
    {
        this.shape = shape;
        arguments = workspace.Values;
        int Padded(int count) => (count + Vector<double>.Count - 1) & -Vector<double>.Count;

        // A row of unknowns has the time before it, and so is a point.
        int gap = Padded(1),
            room = Padded(shape.Point.Rows) + gap;
        Matrix<T> Rows(int count) => new(workspace.Allocate((long)count * room + gap) + gap, room);
        length = Padded(shape.Unknowns * T.Count);
        stride = room * T.Count;
        changes = Rows(Points);
        solved = Rows(Points);
        unknowns = Rows(Points);
        Values = Rows(Points);
        start = Rows(1).First;
        errorScales = Rows(1).First;
        sizes = Rows(1).First;
        inverseSteps = Rows(1).First;
        for (int i = 0; i < room - gap; i++)
            errorScales[i] = T.Broadcast(i < shape.Unknowns ? workspace.ErrorScales[Arguments.FirstState + i] : 1);
        toPoints = workspace.Arena.Copy(Eigenvectors);
        toModes = workspace.Arena.Copy(Inverse);
        factors = workspace.Arena.Allocate<double>(Points * Points);
    }

    /// <summary>For each point, the model's rows. Newton's method turns them into its right-hand sides and its corrections.</summary>
    public Matrix<T> Values { get; }

    /// <summary>Whether a step has been solved since <see cref="Forget"/>.</summary>
    public bool HasPolynomial => solvedWidth > 0;

    /// <summary>One of the five points.</summary>
    [MethodImpl(Jit.Inline)]
    public T* Point(int index) => unknowns[index] - Arguments.FirstState;

    public void Forget() => solvedWidth = 0;

    /// <summary>Begins a step from a point. The guess continues the last polynomial, if there is one.</summary>
    [MethodImpl(Jit.Hot)]
    public void Guess(double from, double to, T* point, in T inverseStep)
    {
        (this.from, width) = (from, to - from);
        for (int j = 0; j < Points; j++)
            Point(j)[Arguments.Time] = TimeAt(j + 1 < Points ? from + Radau.Nodes[j] * width : to);
        Vectors.Copy(start, point + Arguments.FirstState, shape.Unknowns);
        new Span<T>(inverseSteps, shape.States).Fill(inverseStep);
        if (HasPolynomial)
        {
            double origin = (from - solvedFrom) / solvedWidth;
            Span<double> atOrigin = stackalloc double[Points];
            Radau.Interpolation(origin, atOrigin);
            for (int j = 0; j < Points; j++)
            {
                var row = new Span<double>(factors + j * Points, Points);
                Radau.Interpolation(origin + Radau.Nodes[j] * width / solvedWidth, row);
                for (int k = 0; k < Points; k++)
                    row[k] -= atOrigin[k];
            }
        }

        for (nint i = 0; i < length; i += Vector<double>.Count)
        {
            var guess = HasPolynomial ? Load(solved, i).Times(factors) : default;
            Store(guess, changes, i);
            Store(guess.Plus(Load(start, i)), unknowns, i);
        }
    }

    /// <summary>Takes the unknowns of all points, one point after another, from another solver.</summary>
    public void Adopt(T* found)
    {
        for (int j = 0; j < Points; j++)
        for (int i = 0; i < shape.Unknowns; i++)
            changes[j][i] = (unknowns[j][i] = *found++) - start[i];
    }

    /// <summary>Replaces the model's values F by the residuals of the modes, T^-1 F - S T^-1 Z / h.</summary>
    [MethodImpl(Jit.Hot)]
    public void FormResiduals()
    {
        for (nint i = 0; i < length; i += Vector<double>.Count)
        {
            var slopes = Load(changes, i).Times(toModes).Shifted();
            Store(Load(Values, i).Times(toModes).Minus(Load(inverseSteps, i), slopes), Values, i);
        }
    }

    /// <summary>Applies the corrections of the modes, and returns the largest relative change of each unknown.</summary>
    [MethodImpl(Jit.Hot)]
    public T* Correct()
    {
        for (nint i = 0; i < length; i += Vector<double>.Count)
        {
            var correction = Load(Values, i).Times(toPoints);
            var change = Load(changes, i).Plus(correction);
            Store(change, changes, i);
            var origin = Load(start, i);
            var reached = change.Plus(origin);
            Store(reached, unknowns, i);
            var size = Load(errorScales, i) + Vector.MaxNative(Vector.Abs(origin), Vector.Abs(reached.Last));
            (correction.Largest() / size).Store((double*)sizes + i);
        }

        return sizes;
    }

    /// <summary>Keeps the step's polynomial.</summary>
    [MethodImpl(Jit.Hot)]
    public void Keep()
    {
        for (nint i = 0; i < length; i += Vector<double>.Count)
            Store(Load(changes, i), solved, i);
        (solvedFrom, solvedWidth) = (from, width);
    }

    /// <summary>The model's values somewhere in the step, less the slopes of the step's polynomial there.</summary>
    /// <param name="values">The model's values.</param>
    /// <param name="slopes">The polynomial's derivative there, as factors of its change to each point.</param>
    /// <returns>One for each unknown. They last until <see cref="Values"/> is written again.</returns>
    [MethodImpl(Jit.Hot)]
    public T* Defects(T* values, ReadOnlySpan<double> slopes)
    {
        T* defects = Values[0];
        slopes.CopyTo(new(factors, Points));
        for (nint i = 0; i < length; i += Vector<double>.Count)
            (-Load(inverseSteps, i) * Load(changes, i).Dot(factors)).Store((double*)defects + i);
        Vectors.AddScaled(defects, T.Broadcast(1), values, shape.Unknowns);
        return defects;
    }

    /// <summary>The point at a share of the step.</summary>
    [MethodImpl(Jit.Hot)]
    public void Interpolate(double share, T* point)
    {
        point[Arguments.Time] = TimeAt(from + share * width);
        Radau.Interpolation(share, new(factors, Points));
        for (nint i = 0; i < length; i += Vector<double>.Count)
            (Load(start, i) + Load(changes, i).Dot(factors)).Store((double*)sizes + i);
        Vectors.Copy(point + Arguments.FirstState, sizes, shape.Unknowns);
    }

    [MethodImpl(Jit.Inline)]
    private T TimeAt(double fraction) => T.MultiplyAdd(arguments[shape.Arguments.Length], T.Broadcast(fraction), arguments[Arguments.Time]);

    [MethodImpl(Jit.Inline)]
    private static Vector<double> Load(T* row, nint at) => Vector.Load((double*)row + at);

    [MethodImpl(Jit.Inline)]
    private StageVectors Load(in Matrix<T> rows, nint at) => StageVectors.Load((double*)rows.First + at, stride);

    [MethodImpl(Jit.Inline)]
    private void Store(in StageVectors vectors, in Matrix<T> rows, nint at) => vectors.Store((double*)rows.First + at, stride);
}
