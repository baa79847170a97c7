using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Evaluates a <see cref="SwitchedShotShape"/>: plans the events of each lane, and chains the pieces on a tape.</summary>
internal sealed unsafe class SwitchedShot<T> : Function<T>
    where T : unmanaged, ILanes<T>
{
    private readonly SwitchedShotShape shape;
    private readonly HeldShape held;
    private readonly Workspace<T> outer;
    private readonly Piece<T> piece;
    private readonly Schedules<T> schedules;
    private readonly Shot<T> shot;
    private readonly Function<T> atEvent;
    private readonly Tape<T> tape;
    private readonly T* slopes;
    private readonly T* curvatures;

    // The nodes of the segment's arguments, of a piece's, and of the integrals so far.
    private readonly int[] segment;
    private readonly int[] arguments;
    private readonly int[] integrals;

    public SwitchedShot(SwitchedShotShape shape, Workspace<T> outer)
    {
        this.shape = shape;
        this.outer = outer;
        held = shape.Held;
        piece = Piece<T>.Within(held, outer.Values, outer);
        schedules = new(held, shape.Piece, outer);
        shot = shape.Piece.Create(piece.Workspace);
        atEvent = shape.Event.Create(piece.Workspace);
        tape = new(piece.Workspace, shape.Directions, [shape.Piece, shape.Event]);
        slopes = outer.Allocate(shape.Piece.JacobianLength);
        curvatures = outer.Allocate(shape.Piece.HessianLength);
        segment = new int[held.Outer.Count];
        arguments = new int[held.Arguments.Count];
        integrals = new int[held.Integrands.Length];
    }

    private int States => held.Arguments.States;

    // Each piece sets its own parameters, since its modes are among them.
    public override void SetParameters() { }

    public override void Evaluate(Mesh mesh, T* values) => Differentiate(mesh, null, values, null, null);

    [MethodImpl(Jit.Hot)]
    public override void Differentiate(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        piece.Workspace.Enter(outer.Group, outer.History);
        schedules.Plan(mesh, 1);
        piece.Load();
        if (weights != null)
            Vectors.Clear(hessian, shape.HessianLength);
        if (schedules.Count == 1)
            CrossWhole(mesh, weights, values, jacobian, hessian);
        else
            CrossPieces(mesh, weights, values, jacobian, hessian);
        for (int row = 0; row < shape.Rows; row++)
            values[row] |= schedules.Endless;
    }

    [MethodImpl(Jit.Hot)]
    private void CrossWhole(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        schedules.Load(0, piece.Values);
        piece.Place(0, 1);
        if (jacobian == null)
        {
            shot.Evaluate(mesh, values);
            return;
        }

        int[] directionOf = shape.DirectionOfInner;
        shot.Differentiate(mesh, weights, values, slopes, curvatures);
        Vectors.Clear(jacobian, shape.JacobianLength);
        foreach (var (row, argument, index) in shape.Piece.Jacobian)
            if (directionOf[argument] >= 0)
                jacobian[row * shape.Directions + directionOf[argument]] += slopes[index];
        foreach (var (first, second, index) in weights == null ? [] : shape.Piece.Hessian)
            if (SwitchedShotShape.Lower(directionOf[first], directionOf[second]) is (var row, >= 0 and var column))
                hessian[row * shape.Directions + column] += curvatures[index];
    }

    [MethodImpl(Jit.Hot)]
    private void CrossPieces(Mesh mesh, T* weights, T* values, T* jacobian, T* hessian)
    {
        tape.Begin(differentiates: jacobian != null);
        Array.Fill(arguments, Tape<T>.NoNode);
        for (int argument = 0; argument < held.Outer.Spare; argument++)
        {
            int inner = held.Inner(argument),
                direction = shape.DirectionOfInner[inner];
            if (direction >= 0)
                segment[argument] = arguments[inner] = tape.Input(outer.Values[argument], direction);
            else if (argument >= held.Outer.Length || held.Outer.DegreeOf(argument) > 0)
                segment[argument] = tape.Constant(outer.Values[argument]);
        }

        int from = tape.Constant(default);
        Array.Fill(integrals, from);
        for (int index = 0; index < schedules.Count; index++)
            from = CrossPiece(index, from, mesh);
        for (int row = 0; row < shape.Rows; row++)
        {
            int node = row < States ? arguments[Arguments.FirstState + row] : integrals[row - States];
            values[row] = tape.ValueOf(node);
            if (jacobian != null)
                Vectors.Copy(jacobian + row * shape.Directions, tape.TangentOf(node), shape.Directions);
            if (weights != null)
                tape.AdjointOf(node) += weights[row];
        }

        if (weights != null)
            tape.AddHessian(new(hessian, shape.Directions));
    }

    /// <summary>Goes on from the node of a fraction to the event at the end of a piece, and returns the node of that.</summary>
    [MethodImpl(Jit.Hot)]
    private int CrossPiece(int index, int from, Mesh mesh)
    {
        var (end, exists) = schedules.Load(index, piece.Values);
        bool moves = held.EventsMove && tape.Differentiates && index < schedules.Count - 1;
        int to = moves ? tape.Unknown(end) : tape.Constant(end),
            width = tape.Sum(to, from, -1);
        tape.ValueOf(width) = T.Max(tape.ValueOf(width), T.Broadcast(Schedules<T>.MinWidth));
        Place(from, width);
        int reached = tape.Call(shape.Piece, shot, mesh, arguments);
        SetStates(exists, reached);
        for (int i = 0; i < integrals.Length; i++)
            integrals[i] = tape.Choose(exists, tape.Sum(integrals[i], reached + States + i), integrals[i]);
        foreach (int slot in held.Model.Layout.Algebraics)
            piece.Values[slot] = T.Choose(exists, shot.End[slot], piece.Values[slot]);

        T fires = schedules.Arm(index, piece.Values);
        if (!moves && T.All(~fires))
            return to;
        int rows = CallAtEvent(to);
        if (!T.All(~fires))
            SetStates(fires, rows + held.Switches.Length);
        if (moves)
            tape.Determine(to, EquationOf(index, rows, width));
        return to;
    }

    /// <summary>Returns the first node of the rows of <see cref="SwitchedShotShape.Event"/>.</summary>
    private int CallAtEvent(int fraction)
    {
        Place(fraction, tape.Constant(T.Broadcast(Schedules<T>.MinWidth)));
        arguments[held.Arguments.Length] = Tape<T>.NoNode;
        int rows = tape.Call(shape.Event, atEvent, Mesh.Whole, arguments);
        if (shape.Event is not ShotShape)
            return rows;
        int inverseLength = tape.Constant(T.Broadcast(1) / piece.Values[held.Arguments.Length]);
        for (int row = States; row < shape.Event.Rows; row++)
            tape.Product(rows + row, inverseLength);
        return inverseLength + 1;
    }

    /// <summary>The node that stays as it is when the event of each lane moves with its cause. It is constant where none does.</summary>
    private int EquationOf(int index, int rows, int width)
    {
        int NodeOf(SwitchEvent change) =>
            change.Cause switch
            {
                Cause.Guard => rows + change.Switch,
                Cause.Share => rows
                    + held.Switches.Length
                    + held.Model.AfterResets.Count
                    + held.Model.ShareOf(held.Switches[change.Switch])
                    - held.Outer.Model.PointLength,
                Cause.Earlier => width,
                _ => Tape<T>.NoNode,
            };

        T wanted = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref wanted, lane) = NodeOf(schedules.EventOf(lane, index));
        int equation = tape.Constant(default);
        for (int lane = 0; lane < T.Count; lane++)
        {
            int node = (int)Lane.At(ref wanted, lane);
            T same = T.Equal(wanted, T.Broadcast(node));
            if (node != Tape<T>.NoNode)
                equation = tape.Choose(same, node, equation);
            wanted = T.Choose(same, T.Broadcast(Tape<T>.NoNode), wanted);
        }

        return equation;
    }

    [MethodImpl(Jit.Inline)]
    private void SetStates(in T lanes, int first)
    {
        for (int state = 0, slot = Arguments.FirstState; state < States; state++, slot++)
            piece.Values[slot] = tape.ValueOf(arguments[slot] = tape.Choose(lanes, first + state, arguments[slot]));
    }

    /// <summary>As <see cref="Piece{T}.Place(in T, in T)"/>, which sets the values, with a node for each term.</summary>
    [MethodImpl(Jit.Hot)]
    private void Place(int from, int width)
    {
        piece.Place(tape.ValueOf(from), tape.ValueOf(width));
        if (!tape.Differentiates)
            return;
        Span<int> terms = stackalloc int[Arguments.MaxDegree + 1];
        foreach (int slot in held.Polynomials)
        {
            int degree = held.Outer.DegreeOf(slot);
            for (int power = 0; power <= degree; power++)
                terms[power] = segment[held.Outer.TermOf(slot, power)];
            for (int done = 0; done < degree; done++)
            for (int power = degree - 1; power >= done; power--)
                terms[power] = tape.Sum(terms[power], tape.Product(from, terms[power + 1]));
            for (int power = 0; power <= degree; power++)
            {
                for (int factor = 0; factor < power; factor++)
                    terms[power] = tape.Product(terms[power], width);
                arguments[held.Inner(held.Outer.TermOf(slot, power))] = terms[power];
            }
        }
    }
}
