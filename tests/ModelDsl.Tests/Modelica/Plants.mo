// Each model has a closed form, which SimulationTests states.
package Plants
  import SI = Modelica.Units.SI;

  package Heat
    connector Port
      SI.Temperature T;
      flow SI.HeatFlowRate Q;
    end Port;

    record Material
      parameter SI.SpecificHeatCapacity cp = 1000;
      parameter SI.Density rho = 1;
    end Material;

    model Mass
      parameter Material material;
      parameter SI.Volume V = 1;
      Port port;
      SI.Temperature T "Temperature of the mass";
    equation
      port.T = T;
      material.cp * material.rho * V * der(T) = port.Q;
    end Mass;

    partial model Link
      Port a, b;
    equation
      a.Q + b.Q = 0;
    end Link;

    model Insulator
      extends Link;
    equation
      a.Q = 0;
    end Insulator;

    model Conductor
      extends Link;
      parameter SI.ThermalConductance G;
    equation
      a.Q = G * (a.T - b.T);
    end Conductor;

    model Wall "Layers in series"
      parameter Integer n = 1;
      Port inside, outside;
      Conductor layer[n](G = {2 * i for i in 1:n});
    equation
      connect(inside, layer[1].a);
      for i in 1:n - 1 loop
        connect(layer[i].b, layer[i + 1].a);
      end for;
      connect(layer[end].b, outside);
    end Wall;

    model Air
      outer parameter SI.Temperature ambient;
      Port port(T = ambient);
    end Air;

    model Room
      inner parameter SI.Temperature ambient = 280;
      parameter SI.Temperature T0 = 300 "Temperature at the start";
      parameter Boolean hasWindow = false;
      Mass first(material = Material(cp = 2, rho = 3), T(start = T0, fixed = true)), second(material(cp = 4), V = 0.5);
      replaceable Insulator wall constrainedby Link;
      Conductor window(G = 100) if hasWindow;
      Air air;
    equation
      connect(first.port, second.port);
      connect(first.port, wall.a);
      connect(wall.b, air.port);
      connect(first.port, window.a);
      connect(window.b, air.port);
    end Room;

    model Layered
      Port a, b;
      Wall wall(n = 2);
    equation
      connect(a, wall.inside);
      connect(wall.outside, b);
    end Layered;
  end Heat;

  model CoolingRoom "Two masses in contact, behind a wall of two layers"
    extends Heat.Room(redeclare Heat.Layered wall);
  end CoolingRoom;

  model DiffusingRod
    parameter Integer n = 8;
    parameter Real k = 3;
    Real c[n](start = {sin(Modelica.Constants.pi * i / (n + 1)) for i in 1:n}, each fixed = true, each min = -1);
    Real flux[n + 1];
    Real x[2](start = {1, 0}, each fixed = true);
    Real total = sum(c);
    constant Real A[2, 2] = [0, 1; -4, 0];
  equation
    flux = -k * (cat(1, c, {0}) - cat(1, {0}, c));
    der(c) = flux[1:n] - flux[2:end];
    der(x) = A * x;
  end DiffusingRod;

  function horner "A polynomial, from its highest coefficient"
    input Real c[:];
    input Real x;
    output Real y = 0;
    output Real slope = 0;
  algorithm
    for coefficient in c loop
      slope := slope * x + y;
      y := y * x + coefficient;
    end for;
  end horner;

  function limited "Within ±limit"
    input Real x;
    input Real limit = 1;
    output Real y;
  protected
    Real excess = abs(x) - limit;
  algorithm
    if excess > 0 then
      y := x / (1 + excess / limit);
      return;
    end if;
    y := x;
  end limited;

  function halvings "How often x can be halved before it is at most 1"
    input Real x;
    output Integer count = 0;
  protected
    Real rest = x;
  algorithm
    while count < 4 loop
      if rest <= 1 then
        break;
      end if;
      rest := rest / 2;
      count := count + 1;
    end while;
  end halvings;

  model WithFunctions
    Real p, slope, clipped, half, root(start = 1);
    Integer count = halvings(time);
  equation
    (p, slope) = horner({2, -3, 5}, time);
    clipped = limited(limit = 2, x = time);
    root ^ 3 + root = time;
  algorithm
    half := if time > 1 then 1 else 3;
    half := half / 2;
  end WithFunctions;

  model RestingTank "It starts at rest, beside a tank whose outlet follows from its start"
    parameter Real inflow = 2, area = 3;
    parameter Real outlet(fixed = false);
    Real level(start = 1), other;
  initial equation
    der(level) = 0;
    other = 2 * area;
    outlet * other = inflow;
  equation
    area * der(level) = inflow + (if time > 1 then 1 else 0) - 0.5 * sqrt(level);
    der(other) = -outlet * other;
  end RestingTank;

  model BouncingBall
    parameter Real e = 0.8, g = 9.8;
    SI.Position h(start = 1, fixed = true);
    SI.Velocity v(start = 0, fixed = true);
    Integer bounces(start = 0, fixed = true);
  equation
    der(h) = v;
    der(v) = -g;
    when h <= 0 then
      reinit(v, -e * pre(v));
      bounces = pre(bounces) + 1;
    end when;
  end BouncingBall;

  model Thermostats "One by when, one by a Boolean that remembers itself, and a sampler"
    Real x(start = 0, fixed = true), y(start = 0, fixed = true);
    Boolean on(start = true, fixed = true), hot(start = false, fixed = true);
    discrete Real sum(start = 0, fixed = true);
  equation
    der(x) = if on then 1 else -2;
    when x > 1 then
      on = false;
    elsewhen x < 0.5 then
      on = true;
    end when;
    der(y) = if hot then -2 else 1;
    hot = y > 1 or pre(hot) and y >= 0.5;
    when sample(0, 0.4) then
      sum = pre(sum) + 1 + time;
    end when;
  end Thermostats;

  model EventCounter "A condition that is true from the start is no event"
    parameter Real first = 0.5;
    Real x(start = 0, fixed = true);
    Integer timed(start = 0, fixed = true), reached(start = 0, fixed = true), left(start = 0, fixed = true), before, twice;
  equation
    der(x) = 1;
    when x >= 0 then
      reached = pre(reached) + 1;
    end when;
    when x > 0 then
      left = pre(left) + 1;
    end when;
  algorithm
    when {time >= first, time >= 1.5} then
      timed := timed + 1;
      before := pre(timed);
      twice := 2 * timed;
    end when;
  end EventCounter;

  model DelayedDecay
    parameter Real tau = 1;
    Real x(start = 1, fixed = true);
  equation
    der(x) = -delay(x, tau);
  end DelayedDecay;

  model RodPendulum "Index 3, with no choice of states that lasts a whole swing"
    parameter Real L = 1, g = 9.81;
    Real x(start = 0.6, fixed = true), y(start = -1), vx(start = 0, fixed = true), vy, F;
  equation
    der(x) = vx;
    der(y) = vy;
    der(vx) = -F * x;
    der(vy) = -F * y - g;
    x ^ 2 + y ^ 2 = L ^ 2;
  end RodPendulum;

  model AwkwardNames "Ends a comment */ </summary> \" & \\
    public int Injected;"
    parameter Real 'a b"' (unit = "m\")] int Injected; //") = 1, a_b = 2, base = 3, Vars = 4, Math = 5, field = 6, AwkwardNames = 7;
    Real i = 'a b"' + a_b + base + Vars + sqrt(Math) + field + AwkwardNames;
  end AwkwardNames;
end Plants;
